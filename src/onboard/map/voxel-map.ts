import type { Vec3 } from '../../core/vector.js';
import type { Briefing } from '../../protocol/policy.js';
import { cellAt, cellCount, gridFor, type Grid } from './grid.js';

/** A ray crossed the cell. A cell at a surface may be both free and occupied; occupied then counts. */
export const FREE = 1;
/** A surface was found in the cell. The ground is not mapped. */
export const OCCUPIED = 2;
/** This drone has had the cell in a sharp, close image. */
export const INSPECTED = 4;

/** What one drone knows of space. Flags are only ever set, so maps merge in any order. */
export class VoxelMap {
  readonly grid: Grid;
  /** Bit flags; a cell with neither FREE nor OCCUPIED is unknown. */
  readonly cells: Uint8Array;

  /** @internal */
  constructor(briefing: Briefing) {
    this.grid = gridFor(briefing);
    this.cells = new Uint8Array(cellCount(this.grid));
  }

  /** @internal The first occupied cell within `maxM` along a unit direction, or −1. */
  firstOccupied(from: Vec3, dx: number, dy: number, dz: number, maxM: number): number {
    const { grid, cells } = this;
    const stepM = 0.8 * grid.cellM;
    for (let along = stepM; along < maxM; along += stepM) {
      const cell = cellAt(grid, from[0] + dx * along, from[1] + dy * along, from[2] + dz * along);
      if (cell < 0) return -1;
      if (cells[cell] & OCCUPIED) return cell;
    }
    return -1;
  }
}
