import type { Vec3 } from '../../core/vector.js';
import type { Briefing } from '../../protocol/policy.js';
import { cellAt, cellCoordinates, cellCount, coarsen, cubeOffsets, isInterior, type Grid } from './grid.js';
import { OCCUPIED, VoxelMap } from './voxel-map.js';

/** Some rays reached the node. */
export const SEEN = 1;
/** So many rays crossed it that a thin member would very likely have been hit. */
export const SURVEYED = 2;
/** It and its 26 neighbours are seen, so its centre is well out of every LiDAR shadow. */
export const OPEN = 4;
/** It holds an occupied voxel. */
export const SOLID = 8;
/** On a node, of its centre; on a voxel, of its lowest corner: an occupied voxel is less than two cells away. */
export const CLOSE = 16;
/** Many more rays crossed it, from opposite sides, so no part of a surface beside it hides in a shadow. */
export const PROBED = 32;

/** The layers of nodes below the ground. */
export const UNDERGROUND_NODES = 2;
const NEIGHBORHOOD = 27;

/** Where a drone may fly: occupied voxels, and over them a grid of nodes, each two voxels wide. */
export class Airspace {
  readonly map: VoxelMap;
  readonly grid: Grid;
  readonly nodes: Uint8Array;
  private readonly seenAround: Uint8Array;
  private readonly nodeOffsets: Int32Array;
  private readonly cornerOffsets: Int32Array;

  constructor(briefing: Briefing) {
    this.map = new VoxelMap(briefing);
    this.grid = coarsen(this.map.grid, 2);
    this.nodes = new Uint8Array(cellCount(this.grid));
    this.seenAround = new Uint8Array(this.nodes.length);
    this.nodeOffsets = cubeOffsets(this.grid, -1, 1);
    this.cornerOffsets = cubeOffsets(this.map.grid, -1, 2);
    // The layer just under the ground hides nothing.
    const layer = this.grid.nx * this.grid.ny;
    for (let node = (UNDERGROUND_NODES - 1) * layer; node < UNDERGROUND_NODES * layer; node++) this.markSeen(node);
  }

  /** Each `mark` returns whether it was news. The outermost nodes are never seen, which fences the grid. */
  markSeen(node: number): boolean {
    const { nodes, seenAround, nodeOffsets } = this;
    if (nodes[node] & SEEN || !isInterior(this.grid, node, 1)) return false;
    nodes[node] |= SEEN;
    for (let i = 0; i < NEIGHBORHOOD; i++) {
      const neighbor = node + nodeOffsets[i];
      if (++seenAround[neighbor] === NEIGHBORHOOD) nodes[neighbor] |= OPEN;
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
    const { cells, grid } = this.map;
    if (cells[voxel] & OCCUPIED || !isInterior(grid, voxel, 2)) return false;
    cells[voxel] |= OCCUPIED;
    for (let i = 0; i < this.cornerOffsets.length; i++) cells[voxel + this.cornerOffsets[i]] |= CLOSE;
    const [i, j, k] = cellCoordinates(grid, voxel);
    const { nx, ny } = this.grid;
    const first = ((i - 1) >> 1) + nx * (((j - 1) >> 1) + ny * ((k - 1) >> 1));
    for (let corner = 0; corner < 8; corner++) {
      this.nodes[first + (corner & 1) + nx * (((corner >> 1) & 1) + ny * (corner >> 2))] |= CLOSE;
    }
    const node = (i >> 1) + nx * ((j >> 1) + ny * (k >> 1));
    this.nodes[node] |= SOLID;
    this.markSeen(node);
    return true;
  }

  /** The flags of the node that holds a position; none outside the grid. */
  flagsAt(x: number, y: number, z: number): number {
    const node = cellAt(this.grid, x, y, z);
    return node < 0 ? 0 : this.nodes[node];
  }

  /** False means that every occupied voxel is at least one and a half cells away. */
  isClose(x: number, y: number, z: number): boolean {
    const { grid, cells } = this.map;
    const half = grid.cellM / 2;
    const corner = cellAt(grid, x + half, y + half, z + half);
    return corner < 0 || (cells[corner] & CLOSE) !== 0;
  }

  /** The exact distance to the nearest occupied voxel, up to one cell. */
  clearanceM([x, y, z]: Vec3): number {
    const { grid, cells } = this.map;
    const voxel = cellAt(grid, x, y, z);
    if (voxel < 0 || !isInterior(grid, voxel, 1)) return 0;
    const fx = ((x - grid.origin[0]) / grid.cellM) % 1;
    const fy = ((y - grid.origin[1]) / grid.cellM) % 1;
    const fz = ((z - grid.origin[2]) / grid.cellM) % 1;
    let nearest = 1;
    for (let k = -1; k <= 1; k++) {
      for (let j = -1; j <= 1; j++) {
        for (let i = -1; i <= 1; i++) {
          if (!(cells[voxel + i + grid.nx * (j + grid.ny * k)] & OCCUPIED)) continue;
          nearest = Math.min(nearest, gap(i, fx) ** 2 + gap(j, fy) ** 2 + gap(k, fz) ** 2);
        }
      }
    }
    return Math.sqrt(nearest) * grid.cellM;
  }
}

/** The distance along one axis from a place within a cell to the neighbour on one side. */
function gap(side: number, fraction: number): number {
  if (side === 0) return 0;
  return side < 0 ? fraction : 1 - fraction;
}
