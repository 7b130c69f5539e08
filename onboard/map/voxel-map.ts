import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { Grid } from '../core/grid.js';
import type { Onboard } from '../core/onboard.js';
import { CHANGE_KIND, CHANGE_SHIFT, VOXEL_OCCUPIED } from './constants.js';

/** What a map knows of a cell. */
export type Occupancy = 'unknown' | 'free' | 'occupied';

interface Calls {
  voxelAt(map: Address, ...position: Vec3): number;
  firstOccupied(map: Address, ...ray: [...from: Vec3, ...direction: Vec3, maxM: number]): number;
  indexOfAddress(map: Address, address: number): number;
}

/** The bits of `voxelAt`. */
const IS = { occupied: 1, free: 2, inspected: 4 };
/** The fields of the kernel's `VoxelMap`. */
const FIELD = { occupied: 0, free: 1, inspected: 2, changes: 3 };

/** What one drone knows of space. Its sets of cells only ever grow, so maps merge in any order. */
export class VoxelMap {
  /** @internal */
  readonly grid: Grid;
  private readonly onboard: Onboard;
  private readonly address: Address;

  /** @internal */
  constructor(onboard: Onboard, address: Address) {
    this.grid = onboard.grid;
    this.onboard = onboard;
    this.address = address;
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

  private get calls(): Calls {
    return this.onboard.arena.exports as Calls;
  }

  /** All below the ground is occupied, and all else outside `bounds` unknown. */
  occupancyAt(position: Vec3): Occupancy {
    const state = this.stateAt(position);
    if (position[2] < 0 || state & IS.occupied) return 'occupied';
    return state & IS.free ? 'free' : 'unknown';
  }

  /** Whether the map knows of a sharp, close image of that cell. */
  isInspected(position: Vec3): boolean {
    return (this.stateAt(position) & IS.inspected) !== 0;
  }

  /** @internal The first occupied cell within `maxM` along a unit direction, or −1. */
  firstOccupied(from: Vec3, dx: number, dy: number, dz: number, maxM: number): number {
    return this.calls.firstOccupied(this.address, from[0], from[1], from[2], dx, dy, dz, maxM);
  }

  /** @internal Adds the cells that have become occupied since a place in the list of changes, and returns its end. */
  listOccupied(since: number, cells: number[]): number {
    const { arena } = this.onboard;
    const changes = arena.integers(arena.field(this.address, FIELD.changes));
    for (let i = since; i < changes.length; i++) {
      if ((changes[i] & CHANGE_KIND) === VOXEL_OCCUPIED)
        cells.push(this.calls.indexOfAddress(this.address, changes[i] >>> CHANGE_SHIFT));
    }
    return changes.length;
  }

  /** @internal A copy of a set of cells. Word i + nx·(j + ny·n) holds the cells of column (i, j) from layer 32·n up. */
  words(set: 'occupied' | 'free' | 'inspected'): Int32Array {
    const { arena } = this.onboard;
    const { nx, ny, nz } = this.grid;
    const start = arena.field(arena.field(this.address, FIELD[set]), 0) >> 2;
    return arena.i32.slice(start, start + nx * ny * Math.ceil(nz / 32));
  }

  private stateAt(position: Vec3): number {
    return this.calls.voxelAt(this.address, position[0], position[1], position[2]);
  }
}
