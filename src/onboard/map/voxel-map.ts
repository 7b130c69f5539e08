import type { Vec3 } from '../../core/vector.js';
import type { Briefing } from '../../protocol/policy.js';
import { cellAt, cellCount, cellOf, gridFor, type Grid } from './grid.js';

/** A ray crossed the cell. A cell at a surface may be both free and occupied; occupied then counts. */
export const FREE = 1;
/** A surface was found in the cell. The ground is not mapped. */
export const OCCUPIED = 2;
/** This drone has had the cell in a sharp, close image. */
export const INSPECTED = 4;

export type Occupancy = 'unknown' | 'free' | 'occupied';

/** What one drone knows of space. Flags are only ever set, so maps merge in any order. */
export class VoxelMap {
  /** @internal */
  readonly grid: Grid;
  /** @internal Bit flags; a cell with neither FREE nor OCCUPIED is unknown. */
  readonly cells: Uint8Array;

  /** @internal */
  constructor(briefing: Briefing) {
    this.grid = gridFor(briefing);
    this.cells = new Uint8Array(cellCount(this.grid));
  }

  /** The side of a cell. */
  get cellM(): number {
    return this.grid.cellM;
  }

  /** The corners of the mapped volume. Cells are counted from `min`. */
  get bounds(): { readonly min: Vec3; readonly max: Vec3 } {
    const { origin, cellM, nx, ny, nz } = this.grid;
    return { min: origin, max: [origin[0] + nx * cellM, origin[1] + ny * cellM, origin[2] + nz * cellM] };
  }

  /** All below the ground is occupied, and all else outside `bounds` unknown. */
  occupancyAt(position: Vec3): Occupancy {
    const flags = position[2] < 0 ? OCCUPIED : this.flagsAt(position);
    return flags & OCCUPIED ? 'occupied' : flags & FREE ? 'free' : 'unknown';
  }

  /** Whether this drone has had that cell in a sharp, close image. */
  isInspected(position: Vec3): boolean {
    return (this.flagsAt(position) & INSPECTED) !== 0;
  }

  private flagsAt(position: Vec3): number {
    const cell = cellOf(this.grid, position);
    return cell < 0 ? 0 : this.cells[cell];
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
