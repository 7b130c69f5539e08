import { given, givenCount, givenVec } from '../../../src/core/kernel/host';
import { add, floorOf, subtract, Vec, zero } from '../../../src/core/kernel/vector';

/** The i, j and k of a cell, in three of four lanes. */
export type Cell = v128;

export function iOf(cell: Cell): i32 {
  return i32x4.extract_lane(cell, 0);
}

export function jOf(cell: Cell): i32 {
  return i32x4.extract_lane(cell, 1);
}

export function kOf(cell: Cell): i32 {
  return i32x4.extract_lane(cell, 2);
}

/** A regular lattice of cubes. A cell's index is i + nx·(j + ny·k). */
export class Grid {
  readonly counts: Cell;
  private readonly perM: v128;
  private readonly sideM: v128;

  constructor(
    readonly origin: Vec,
    readonly cellM: f64,
    readonly nx: i32,
    readonly ny: i32,
    readonly nz: i32,
  ) {
    this.counts = i32x4(nx, ny, nz, 0);
    this.perM = f32x4.splat(f32(1 / cellM));
    this.sideM = f32x4(f32(cellM), f32(cellM), f32(cellM), 0);
  }

  static given(): Grid {
    return new Grid(givenVec('origin'), given('cellM'), givenCount('nx'), givenCount('ny'), givenCount('nz'));
  }

  get count(): i32 {
    return this.nx * this.ny * this.nz;
  }

  /** With cells of 2 to the `level` of these a side. */
  coarsened(level: i32): Grid {
    const counts = i32x4.shr_s(i32x4.add(this.counts, i32x4.splat((1 << level) - 1)), level);
    return new Grid(this.origin, this.cellM * f64(1 << level), iOf(counts), jOf(counts), kOf(counts));
  }

  /** A position in cells from the origin. */
  inCells(position: Vec): Vec {
    return f32x4.mul(subtract(position, this.origin), this.perM);
  }

  holds(cell: Cell): bool {
    return (i32x4.bitmask(i32x4.lt_u(cell, this.counts)) & 7) == 7;
  }

  /** Whether a cell lies at least `margin` cells from every face. */
  holdsWithin(cell: Cell, margin: i32): bool {
    const inner = i32x4.sub(this.counts, i32x4.splat(2 * margin));
    return (i32x4.bitmask(i32x4.lt_u(i32x4.sub(cell, i32x4.splat(margin)), inner)) & 7) == 7;
  }

  indexOf(cell: Cell): i32 {
    return iOf(cell) + this.nx * (jOf(cell) + this.ny * kOf(cell));
  }

  /** The index of the cell that holds a position, or −1 outside the grid. */
  indexAt(position: Vec): i32 {
    const cell = floorOf(this.inCells(position));
    return this.holds(cell) ? this.indexOf(cell) : -1;
  }

  cellOf(index: i32): Cell {
    const row = i32(u32(index) / u32(this.nx));
    const k = i32(u32(row) / u32(this.ny));
    return i32x4(index - row * this.nx, row - k * this.ny, k, 0);
  }

  /** A cell's lowest corner. */
  cornerOf(cell: Cell): Vec {
    return add(this.origin, f32x4.mul(f32x4.convert_i32x4_s(cell), this.sideM));
  }

  centerOf(cell: Cell): Vec {
    return add(this.origin, f32x4.mul(add(f32x4.convert_i32x4_s(cell), f32x4.splat(0.5)), this.sideM));
  }

  centerAt(index: i32): Vec {
    return this.centerOf(this.cellOf(index));
  }

  /** Lists the cells that overlap the cube of half-width `radiusM` around a position. */
  listAround(center: Vec, radiusM: f64, cells: i32[]): i32[] {
    const reach = f32x4.splat(f32(radiusM));
    const first = i32x4.max_s(floorOf(this.inCells(subtract(center, reach))), zero());
    const last = i32x4.min_s(floorOf(this.inCells(add(center, reach))), i32x4.sub(this.counts, i32x4.splat(1)));
    cells.length = 0;
    for (let k = kOf(first); k <= kOf(last); k++) {
      for (let j = jOf(first); j <= jOf(last); j++) {
        for (let i = iOf(first); i <= iOf(last); i++) cells.push(i + this.nx * (j + this.ny * k));
      }
    }
    return cells;
  }
}
