import type { Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { CellSet } from './cell-set.js';
import { gridFor, type Grid } from './grid.js';

export type Occupancy = 'unknown' | 'free' | 'occupied';

/** What one drone knows of space. Its sets of cells only ever grow, so maps merge in any order. */
export class VoxelMap {
  /** @internal */
  readonly grid: Grid;
  /** @internal A ray crossed the cell. A cell at a surface may be both free and occupied; occupied then counts. */
  readonly free: CellSet;
  /** @internal A surface was found in the cell. The ground is not mapped. */
  readonly occupied: CellSet;
  /** @internal Of the occupied cells. */
  readonly inspected: CellSet;

  /** @internal */
  constructor(briefing: Briefing) {
    this.grid = gridFor(briefing);
    this.free = new CellSet(this.grid);
    this.occupied = new CellSet(this.grid);
    this.inspected = new CellSet(this.grid);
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
    if (position[2] < 0 || this.occupied.holds(position)) return 'occupied';
    return this.free.holds(position) ? 'free' : 'unknown';
  }

  /** Whether this drone has had that cell in a sharp, close image. */
  isInspected(position: Vec3): boolean {
    return this.inspected.holds(position);
  }

  /** @internal The first occupied cell within `maxM` along a unit direction, or −1. */
  firstOccupied(from: Vec3, dx: number, dy: number, dz: number, maxM: number): number {
    const address = this.occupied.firstAlong(from, dx, dy, dz, maxM);
    return address < 0 ? -1 : this.occupied.indexOf(address);
  }
}
