import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import { cellAt, cellCount, coarsen, type Grid } from '../core/grid.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';
import { VoxelMap } from './voxel-map.js';

interface Calls {
  isClose(airspace: Address, ...position: Vec3): number;
  clearanceM(airspace: Address, ...position: Vec3): number;
}

/** The fields of the kernel's `NavigationGrid`. */
const FIELD = { map: 0, nodes: 1 };

/** Where a drone may fly: occupied voxels, and over them a grid of nodes, each two voxels wide. */
export class NavigationGrid extends OnboardPart<Calls> {
  readonly map: VoxelMap;
  readonly grid: Grid;
  private readonly nodes: Address;

  constructor(onboard: Onboard, address: Address) {
    super(onboard, () => address);
    this.map = new VoxelMap(onboard, this.arena.field(address, FIELD.map));
    this.grid = coarsen(onboard.grid, 2);
    this.nodes = this.arena.field(address, FIELD.nodes);
  }

  /** Those of `constants.ts`. None outside the grid. */
  flagsOf(node: number): number {
    return node >= 0 && node < cellCount(this.grid) ? this.arena.u8[this.nodes + node] : 0;
  }

  /** Of the node that holds a position. */
  flagsAt(x: number, y: number, z: number): number {
    return this.flagsOf(cellAt(this.grid, x, y, z));
  }

  /** False means that every occupied voxel is at least one and a half cells away. */
  isClose(x: number, y: number, z: number): boolean {
    return this.calls.isClose(this.address, x, y, z) !== 0;
  }

  /** The exact distance to the nearest occupied voxel, up to one cell. */
  clearanceM(position: Vec3): number {
    return this.calls.clearanceM(this.address, position[0], position[1], position[2]);
  }
}
