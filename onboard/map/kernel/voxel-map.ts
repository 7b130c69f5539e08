import { liesInAny, OrientedBox } from '../../../src/core/kernel/box';
import { floorOf, Vec, zero } from '../../../src/core/kernel/vector';
import { BLOCK_CELLS } from '../../core/limits';
import { CHANGE_SHIFT, VOXEL_INSPECTED, VOXEL_OCCUPIED } from '../constants';
import { Briefing } from '../../core/kernel/briefing';
import { CellSet } from './cell-set';
import { Cell, Grid, iOf, jOf, kOf } from '../../core/kernel/grid';

export const BLOCK_LEVEL = ctz(BLOCK_CELLS);

/** What one drone knows of space. Its sets of cells only ever grow, so maps merge in any order. */
export class VoxelMap {
  /** A surface was found in the cell. The ground is not mapped. */
  readonly occupied: CellSet;
  /** A ray crossed the cell. A cell at a surface may be both free and occupied; occupied then counts. */
  readonly free: CellSet;
  /** Of the occupied cells. */
  readonly inspected: CellSet;
  /** All news, in order, as `../constants.ts` has it. The navigation grid, pyramids and the radio each keep a place in it. */
  readonly changes: i32[] = [];
  readonly grid: Grid;
  private readonly boxes: StaticArray<OrientedBox>;
  /** For each column of blocks, bit n says that the block n up has a surface. Bit 31 stands for all from there on. */
  private readonly surfaceBlocks: StaticArray<i32>;

  constructor(briefing: Briefing) {
    const grid = briefing.grid;
    this.grid = grid;
    this.boxes = briefing.roster.boxes;
    this.occupied = new CellSet(grid);
    this.free = new CellSet(grid);
    this.inspected = new CellSet(grid);
    this.surfaceBlocks = new StaticArray<i32>((grid.nx * grid.ny) >> (2 * BLOCK_LEVEL));
  }

  /** `source` is `HEARD` or 0. */
  addOccupied(voxel: Cell, source: i32): void {
    const address = this.occupied.addressOf(voxel);
    if (this.occupied.bitAt(address)) return;
    this.occupied.add(address);
    const block = i32x4.shr_s(voxel, BLOCK_LEVEL);
    this.surfaceBlocks[iOf(block) + (this.grid.nx >> BLOCK_LEVEL) * jOf(block)] |= 1 << min(31, kOf(block));
    this.changes.push((address << CHANGE_SHIFT) | source | VOXEL_OCCUPIED);
  }

  /** Marks the occupied cell at an address as photographed. */
  addInspected(address: i32, source: i32): void {
    if (this.inspected.bitAt(address)) return;
    this.inspected.add(address);
    this.changes.push((address << CHANGE_SHIFT) | source | VOXEL_INSPECTED);
  }

  /** Whether a voxel reaches into a bounding box, and so may hold interest points. */
  liesInBoxes(voxel: Cell): bool {
    return liesInAny(this.boxes, this.grid.centerOf(voxel), this.grid.cellM / 2);
  }

  /** False means that no voxel between two corners is occupied. It looks at whole blocks. */
  mayHaveSurface(low: Vec, high: Vec): bool {
    const grid = this.grid;
    const first = i32x4.shr_s(i32x4.max_s(floorOf(grid.inCells(low)), zero()), BLOCK_LEVEL);
    const last = i32x4.shr_s(
      i32x4.min_s(floorOf(grid.inCells(high)), i32x4.sub(grid.counts, i32x4.splat(1))),
      BLOCK_LEVEL,
    );
    let found = 0;
    for (let j = jOf(first); j <= jOf(last); j++) {
      for (let i = iOf(first); i <= iOf(last); i++) found |= this.surfaceBlocks[i + (grid.nx >> BLOCK_LEVEL) * j];
    }
    return (found & (-1 << min(31, kOf(first))) & ~(-2 << min(31, max(0, kOf(last))))) != 0;
  }
}
