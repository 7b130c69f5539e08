import type { Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { CellSet } from './cell-set.js';
import { cellAt, cellCoordinates, cellCount, coarsen, isInterior, type Grid } from './grid.js';
import { VoxelMap } from './voxel-map.js';

/** Some rays reached the node. */
export const SEEN = 1;
/** So many rays crossed it that a thin member would very likely have been hit. */
export const SURVEYED = 2;
/** It and its 26 neighbours are seen, so its centre is well out of every LiDAR shadow. */
export const OPEN = 4;
/** It holds an occupied voxel. */
export const SOLID = 8;
/** An occupied voxel is less than two cells from its centre. */
export const CLOSE = 16;
/** Many more rays crossed it, from opposite sides, so no part of a surface beside it hides in a shadow. */
export const PROBED = 32;

/** The layers of nodes below the ground. */
export const UNDERGROUND_NODES = 2;

/** Surfaces this near the edge of the map are left out, since their surroundings would leave it. */
export const BORDER_VOXELS = 2;

/** Where a drone may fly: occupied voxels, and over them a grid of nodes, each two voxels wide. */
export class NavigationGrid {
  readonly map: VoxelMap;
  readonly grid: Grid;
  readonly nodes: Uint8Array;
  /** The voxels whose lowest corner is less than two cells from an occupied one. */
  readonly closeCorners: CellSet;
  /** For each node, two bits an axis: the seen nodes in its row of 3, full rows in its square, full squares in its cube. */
  private readonly seenAround: Uint8Array;

  constructor(briefing: Briefing) {
    this.map = new VoxelMap(briefing);
    this.grid = coarsen(this.map.grid, 2);
    this.nodes = new Uint8Array(cellCount(this.grid));
    this.seenAround = new Uint8Array(this.nodes.length);
    this.closeCorners = new CellSet(this.map.grid);
    // The layer just under the ground hides nothing.
    const layer = this.grid.nx * this.grid.ny;
    for (let node = (UNDERGROUND_NODES - 1) * layer; node < UNDERGROUND_NODES * layer; node++) this.markSeen(node);
  }

  /** Each `mark` returns whether it was news. The outermost nodes are never seen, which fences the grid. */
  markSeen(node: number): boolean {
    const { nodes, seenAround, grid } = this;
    if (nodes[node] & SEEN || !isInterior(grid, node, 1)) return false;
    nodes[node] |= SEEN;
    const { nx } = grid;
    const layer = nx * grid.ny;
    for (let row = node - 1; row <= node + 1; row++) {
      if ((++seenAround[row] & 3) !== 3) continue;
      for (let square = row - nx; square <= row + nx; square += nx) {
        if (((seenAround[square] += 4) & 12) !== 12) continue;
        for (let cube = square - layer; cube <= square + layer; cube += layer) {
          if ((seenAround[cube] += 16) >= 48) this.markOpen(cube);
        }
      }
    }
    return true;
  }

  markSurveyed(node: number): boolean {
    return this.mark(node, SURVEYED);
  }

  markProbed(node: number): boolean {
    return this.mark(node, PROBED);
  }

  private mark(node: number, flag: number): boolean {
    if (this.nodes[node] & flag) return false;
    this.nodes[node] |= flag;
    return true;
  }

  markOccupied(voxel: number): boolean {
    const { occupied, grid } = this.map;
    const [i, j, k] = cellCoordinates(grid, voxel);
    if (!isInterior(grid, voxel, BORDER_VOXELS) || !this.map.addOccupied(occupied.address(i, j, k))) return false;
    this.inflate(i, j, k);
    return true;
  }

  /** Marks the corners and nodes around a voxel that has just become occupied in the map. */
  inflate(i: number, j: number, k: number): void {
    for (let y = j - 1; y <= j + 2; y++) {
      for (let x = i - 1; x <= i + 2; x++) this.closeCorners.addRun(x, y, k - 1, 4);
    }
    const { nx, ny } = this.grid;
    const first = ((i - 1) >> 1) + nx * (((j - 1) >> 1) + ny * ((k - 1) >> 1));
    for (let corner = 0; corner < 8; corner++) {
      this.nodes[first + (corner & 1) + nx * (((corner >> 1) & 1) + ny * (corner >> 2))] |= CLOSE;
    }
    const node = (i >> 1) + nx * ((j >> 1) + ny * (k >> 1));
    this.nodes[node] |= SOLID;
    this.markSeen(node);
  }

  /** An open node is in no shadow, so its voxels are free but for those that are occupied. */
  private markOpen(node: number): void {
    this.nodes[node] |= OPEN;
    const [i, j, k] = cellCoordinates(this.grid, node);
    for (let column = 0; column < 4; column++)
      this.map.free.addRun(2 * i + (column & 1), 2 * j + (column >> 1), 2 * k, 2);
  }

  /** The flags of the node that holds a position; none outside the grid. */
  flagsAt(x: number, y: number, z: number): number {
    const node = cellAt(this.grid, x, y, z);
    return node < 0 ? 0 : this.nodes[node];
  }

  /** False means that every occupied voxel is at least one and a half cells away. */
  isClose(x: number, y: number, z: number): boolean {
    const half = this.map.grid.cellM / 2;
    const corner = this.closeCorners.addressAt(x + half, y + half, z + half);
    return corner < 0 || this.closeCorners.bitAt(corner) === 1;
  }

  /** The exact distance to the nearest occupied voxel, up to one cell. */
  clearanceM(position: Vec3): number {
    const { grid, occupied } = this.map;
    const x = (position[0] - grid.origin[0]) / grid.cellM;
    const y = (position[1] - grid.origin[1]) / grid.cellM;
    const z = (position[2] - grid.origin[2]) / grid.cellM;
    if (!(x >= 1 && y >= 1 && z >= 1 && x < grid.nx - 1 && y < grid.ny - 1 && z < grid.nz - 1)) return 0;
    let nearest = 1;
    for (let j = -1; j <= 1; j++) {
      for (let i = -1; i <= 1; i++) {
        for (let k = -1, run = occupied.run((x | 0) + i, (y | 0) + j, (z | 0) - 1, 3); run !== 0; k++, run >>= 1) {
          if (run & 1) nearest = Math.min(nearest, gap(i, x) ** 2 + gap(j, y) ** 2 + gap(k, z) ** 2);
        }
      }
    }
    return Math.sqrt(nearest) * grid.cellM;
  }
}

/** The distance along one axis from a place, in cells, to its cell's neighbour on one side. */
function gap(side: number, place: number): number {
  if (side === 0) return 0;
  const fraction = place - Math.floor(place);
  return side < 0 ? fraction : 1 - fraction;
}
