import { cosOf, sinOf, Turn } from '../../../src/core/kernel/scalar';
import { floorOf, Vec, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../cell-words';
import { CellSet } from './cell-set';
import { iOf, jOf } from '../../core/kernel/grid';
import { PyramidLevel } from './pyramid';

/** Crops of a pyramid's levels. Whole columns are read as bits, and then turned into cells, four at a time. */
export class Cropper {
  private readonly area: i32;
  /** Three lists: the free, the occupied and the inspected bits of each column. */
  private readonly columns: StaticArray<i32>;

  /** The size in cells. */
  constructor(
    private readonly forwards: i32,
    private readonly lefts: i32,
    private readonly ups: i32,
  ) {
    this.area = forwards * lefts;
    this.columns = new StaticArray<i32>(3 * forwards * lefts + 3);
  }

  /**
   * Writes a crop that is centred on a drone and turns with it, as a word for each cell, and up to three words more.
   * Each takes the state of the level's cell at its centre, and is unknown outside the map. A coarse cell with no surface is free if a ray
   * has crossed its four middle columns.
   */
  crop(free: CellSet, source: PyramidLevel, position: Vec, heading: Turn, pitchM: f64, out: usize): void {
    const grid = source.occupied.grid;
    const bytes: usize = 4 * this.area;
    for (let up = 0, slab = -1; up < this.ups; up++, out += bytes) {
      const heightM = zOf(position) + (f64(up) - f64(this.ups - 1) / 2) * pitchM;
      const k = i32((heightM - zOf(grid.origin)) / grid.cellM);
      if (heightM < 0 || k >= grid.nz) {
        const words = i32x4.splat(heightM < 0 ? INSPECTED : UNKNOWN);
        for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, words);
        continue;
      }
      const bottom = k << source.level;
      if (bottom >> 5 != slab) this.readColumns(free, source, position, heading, pitchM, bottom);
      slab = bottom >> 5;
      writeLayer(changetype<usize>(this.columns), bytes, (-1 >>> (32 - (1 << source.level))) << bottom, 1 << k, out);
    }
  }

  /** Fills the lists of columns with the words that hold the map's layer `bottom`. */
  private readColumns(
    free: CellSet,
    source: PyramidLevel,
    position: Vec,
    heading: Turn,
    pitchM: f64,
    bottom: i32,
  ): void {
    const grid = source.occupied.grid;
    const level = source.level;
    const nx = grid.nx;
    const ny = grid.ny;
    const fineNx = free.grid.nx;
    const fineNy = free.grid.ny;
    const middle = (1 << level) >> 1;
    const freeWords = free.wordAt(0, 0, bottom);
    const occupiedWords = source.occupied.wordAt(0, 0, bottom >> level);
    const inspectedWords = source.inspected.wordAt(0, 0, bottom >> level);
    const cos = (cosOf(heading) * pitchM) / grid.cellM;
    const sin = (sinOf(heading) * pitchM) / grid.cellM;
    const center = grid.inCells(position);
    const x = xOf(center) - (cos * (this.forwards - 1) - sin * (this.lefts - 1)) / 2;
    const y = yOf(center) - (sin * (this.forwards - 1) + cos * (this.lefts - 1)) / 2;
    const ahead = f32x4(f32(cos), f32(sin), 0, 0);
    const bytes: usize = 4 * this.area;
    let at = changetype<usize>(this.columns);
    for (let left = 0; left < this.lefts; left++) {
      let place = f32x4(f32(x - sin * left), f32(y + cos * left), 0, 0);
      for (const end = at + 4 * this.forwards; at < end; at += 4, place = f32x4.add(place, ahead)) {
        const cell = floorOf(place);
        const i = iOf(cell);
        const j = jOf(cell);
        if (u32(i) >= u32(nx) || u32(j) >= u32(ny)) {
          store<i32>(at, 0);
          store<i32>(at + bytes, 0);
          continue;
        }
        const word = 4 * (i + nx * j);
        store<i32>(at + bytes, load<i32>(occupiedWords + word));
        store<i32>(at + bytes * 2, load<i32>(inspectedWords + word));
        if (level == 0) {
          store<i32>(at, load<i32>(freeWords + word));
          continue;
        }
        const pair =
          freeWords +
          4 * (min(fineNx - 1, (i << level) + middle) - 1 + fineNx * min(fineNy - 1, (j << level) + middle));
        const bits = load<u64>(pair) | load<u64>(pair - 4 * fineNx);
        store<u32>(at, u32(bits | (bits >> 32)));
      }
    }
  }
}

/** For each of four words, whether it has none of some bits. */
function lacks(words: usize, bits: v128): v128 {
  return i32x4.eq(v128.and(v128.load(words), bits), i32x4.splat(0));
}

/** The masks pick this layer's bits from the columns. */
function writeLayer(columns: usize, bytes: usize, freeMask: i32, surfaceMask: i32, out: usize): void {
  const freeBits = i32x4.splat(freeMask);
  const surfaceBits = i32x4.splat(surfaceMask);
  const unknown = i32x4.splat(UNKNOWN);
  const free = i32x4.splat(FREE);
  const occupied = i32x4.splat(OCCUPIED);
  const inspected = i32x4.splat(INSPECTED);
  for (const end = columns + bytes; columns < end; columns += 16, out += 16) {
    const empty = v128.bitselect(unknown, free, lacks(columns, freeBits));
    const surface = v128.bitselect(occupied, inspected, lacks(columns + bytes * 2, surfaceBits));
    v128.store(out, v128.bitselect(empty, surface, lacks(columns + bytes, surfaceBits)));
  }
}
