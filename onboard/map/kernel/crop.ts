import { cosOf, sinOf, Turn } from '../../../src/core/kernel/scalar';
import { floorOf, Vec, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../cell-words';
import { CellSet } from './cell-set';
import { Grid } from '../../core/kernel/grid';
import { PyramidLevel } from './pyramid';

/** Crops of a pyramid's levels. Whole columns are read as bits, and then turned into cells, four at a time. */
export class Cropper {
  private readonly area: i32;
  /** Of a list with a word for each column, in whole vectors. */
  private readonly listBytes: i32;
  /** Two lists: how far each column lies ahead, and to the left, in cells. */
  private readonly offsets: StaticArray<f32>;
  /** The two lists of `locate`. */
  private readonly words: StaticArray<i32>;
  /** Three lists: the free, the occupied and the inspected bits of each column. */
  private readonly columns: StaticArray<i32>;

  /** The size in cells. */
  constructor(
    forwards: i32,
    lefts: i32,
    private readonly ups: i32,
  ) {
    const length = (forwards * lefts + 3) & ~3;
    this.area = forwards * lefts;
    this.listBytes = 4 * length;
    this.offsets = new StaticArray<f32>(2 * length);
    this.words = new StaticArray<i32>(2 * length);
    this.columns = new StaticArray<i32>(3 * length);
    for (let column = 0; column < forwards * lefts; column++) {
      this.offsets[column] = f32(column % forwards) - f32(forwards - 1) / 2;
      this.offsets[length + column] = f32(column / forwards) - f32(lefts - 1) / 2;
    }
  }

  /**
   * Writes a crop that is centred on a drone and turns with it, as a word for each cell, and up to three words more.
   * Each takes the state of the level's cell at its centre, and is unknown outside the map. A coarse cell with no surface is free if a ray
   * has crossed its four middle columns.
   */
  crop(free: CellSet, source: PyramidLevel, position: Vec, heading: Turn, pitchM: f64, out: usize): void {
    const grid = source.occupied.grid;
    const bytes: usize = 4 * this.area;
    this.locate(free.grid, source, position, heading, pitchM);
    for (let up = 0, slab = -1; up < this.ups; up++, out += bytes) {
      const heightM = zOf(position) + (f64(up) - f64(this.ups - 1) / 2) * pitchM;
      const k = i32((heightM - zOf(grid.origin)) / grid.cellM);
      if (heightM < 0 || k >= grid.nz) {
        const words = i32x4.splat(heightM < 0 ? INSPECTED : UNKNOWN);
        for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, words);
        continue;
      }
      const bottom = k << source.level;
      if (bottom >> 5 != slab) this.readColumns(free, source, bottom, k >> 5 != slab >> source.level);
      slab = bottom >> 5;
      writeLayer(
        changetype<usize>(this.columns),
        this.listBytes,
        (-1 >>> (32 - (1 << source.level))) << bottom,
        1 << k,
        out,
      );
    }
  }

  /** Finds each column's word in the level's sets, or −1 outside the map, and the first of its words in the free set. */
  private locate(fine: Grid, source: PyramidLevel, position: Vec, heading: Turn, pitchM: f64): void {
    const grid = source.occupied.grid;
    const level = source.level;
    const cos = f32x4.splat(f32((cosOf(heading) * pitchM) / grid.cellM));
    const sin = f32x4.splat(f32((sinOf(heading) * pitchM) / grid.cellM));
    const center = grid.inCells(position);
    const x = f32x4.splat(f32(xOf(center)));
    const y = f32x4.splat(f32(yOf(center)));
    const nx = i32x4.splat(grid.nx);
    const ny = i32x4.splat(grid.ny);
    const fineNx = i32x4.splat(fine.nx);
    const one = i32x4.splat(1);
    const middle = i32x4.splat((1 << level) >> 1);
    const lastI = i32x4.splat(fine.nx - 1);
    const lastJ = i32x4.splat(fine.ny - 1);
    const offsets = changetype<usize>(this.offsets);
    const words = changetype<usize>(this.words);
    for (let at: usize = 0, bytes: usize = this.listBytes; at < bytes; at += 16) {
      const ahead = v128.load(offsets + at);
      const left = v128.load(offsets + bytes + at);
      const i = floorOf(f32x4.add(x, f32x4.sub(f32x4.mul(cos, ahead), f32x4.mul(sin, left))));
      const j = floorOf(f32x4.add(y, f32x4.add(f32x4.mul(sin, ahead), f32x4.mul(cos, left))));
      const inside = v128.and(i32x4.lt_u(i, nx), i32x4.lt_u(j, ny));
      v128.store(words + at, v128.or(i32x4.add(i, i32x4.mul(nx, j)), v128.not(inside)));
      const fineI = i32x4.sub(i32x4.min_s(lastI, i32x4.add(i32x4.shl(i, level), middle)), one);
      const fineJ = i32x4.sub(i32x4.min_s(lastJ, i32x4.add(i32x4.shl(j, level), middle)), one);
      v128.store(words + bytes + at, v128.and(i32x4.add(fineI, i32x4.mul(fineNx, fineJ)), inside));
    }
  }

  /** Fills the lists of columns with the words that hold the map's layer `bottom`. */
  private readColumns(free: CellSet, source: PyramidLevel, bottom: i32, surfacesToo: bool): void {
    const words = changetype<usize>(this.words);
    const columns = changetype<usize>(this.columns);
    const bytes: usize = this.listBytes;
    if (source.level == 0) gather(free.wordAt(0, 0, bottom), words, bytes, columns);
    else gatherSquares(free.wordAt(0, 0, bottom), 4 * free.grid.nx, words, bytes, columns);
    if (!surfacesToo) return;
    gather(source.occupied.wordAt(0, 0, bottom >> source.level), words, bytes, columns + bytes);
    gather(source.inspected.wordAt(0, 0, bottom >> source.level), words, bytes, columns + 2 * bytes);
  }
}

function gather(set: usize, words: usize, bytes: usize, out: usize): void {
  for (let at: usize = 0; at < bytes; at += 4) {
    const word = load<i32>(words + at);
    store<i32>(out + at, load<i32>(set + 4 * word) & ~(word >> 31));
  }
}

/** The union of two columns by two. */
function gatherSquares(set: usize, rowBytes: usize, words: usize, bytes: usize, out: usize): void {
  for (let at: usize = 0; at < bytes; at += 4) {
    const pair = set + 4 * load<i32>(words + bytes + at);
    const bits = load<u64>(pair) | load<u64>(pair + rowBytes);
    store<i32>(out + at, i32(bits | (bits >> 32)) & ~(load<i32>(words + at) >> 31));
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
