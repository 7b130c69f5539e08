import type { Grid } from './grid.js';

export const SIDES = 6;

/** The axis, with its sign, that a vector is nearest to. */
export function sideOf(x: number, y: number, z: number): number {
  if (Math.abs(z) > Math.max(Math.abs(x), Math.abs(y))) return z > 0 ? 4 : 5;
  if (Math.abs(y) > Math.abs(x)) return y > 0 ? 2 : 3;
  return x > 0 ? 0 : 1;
}

/** A page serves a cube of 8³ voxels, which is 4³ nodes. */
const PAGE_VOXELS = 512;
const PAGE_LENGTH = PAGE_VOXELS + 64 * SIDES;
/** A return is kept to 1/32 of a cell along each axis. */
const STEPS = 32;
const KEPT = STEPS ** 3;
/** Of the neighbourhood that `gather` reads. */
export const GATHER_RADIUS_CELLS = 2;

const stepOf = (packed: number, axis: number): number => ((packed >> (5 * axis)) & (STEPS - 1)) / STEPS;
const voxelInPage = (i: number, j: number, k: number): number => (i & 7) | ((j & 7) << 3) | ((k & 7) << 6);

/**
 * What a LiDAR has left at surfaces: the first return in each voxel, and a counter for each side of each node. Only
 * the cubes that have had a return take memory. Cells are given as the voxel's (i, j, k).
 */
export class LidarReturnStore {
  /** Page 0 stays empty, and stands for every cube without a return. */
  values = new Uint16Array(16 * PAGE_LENGTH);
  private readonly pageStarts: Int32Array;
  private length = PAGE_LENGTH;

  constructor(private readonly grid: Grid) {
    this.pageStarts = new Int32Array((grid.nx * grid.ny * grid.nz) / PAGE_VOXELS);
  }

  has(i: number, j: number, k: number): boolean {
    return this.values[this.pageStarts[this.cubeOf(i, j, k)] + voxelInPage(i, j, k)] !== 0;
  }

  keep(i: number, j: number, k: number, packed: number): void {
    const cube = this.cubeOf(i, j, k);
    if (this.pageStarts[cube] === 0) this.pageStarts[cube] = this.newPage();
    this.values[this.pageStarts[cube] + voxelInPage(i, j, k)] = packed;
  }

  /** A position within its voxel. */
  pack(x: number, y: number, z: number): number {
    const { origin, cellM } = this.grid;
    const step = (offsetM: number): number => ((offsetM / cellM) * STEPS) & (STEPS - 1);
    return KEPT + step(x - origin[0]) + STEPS * (step(y - origin[1]) + STEPS * step(z - origin[2]));
  }

  /** The place in `values` of a counter of the node around a voxel that has a return. */
  counterOf(i: number, j: number, k: number, side: number): number {
    const node = ((i >> 1) & 3) | (((j >> 1) & 3) << 2) | (((k >> 1) & 3) << 4);
    return this.pageStarts[this.cubeOf(i, j, k)] + PAGE_VOXELS + SIDES * node + side;
  }

  /** Fills `out` with the returns near a packed hit, as x, y, z from it in cells. Returns their number. */
  gather(i: number, j: number, k: number, hit: number, out: Float64Array): number {
    const { values, pageStarts } = this;
    let count = 0;
    for (let dk = -GATHER_RADIUS_CELLS; dk <= GATHER_RADIUS_CELLS; dk++) {
      for (let dj = -GATHER_RADIUS_CELLS; dj <= GATHER_RADIUS_CELLS; dj++) {
        for (let di = -GATHER_RADIUS_CELLS; di <= GATHER_RADIUS_CELLS; di++) {
          if (di * di + dj * dj + dk * dk > 5) continue;
          const packed = values[pageStarts[this.cubeOf(i + di, j + dj, k + dk)] + voxelInPage(i + di, j + dj, k + dk)];
          if (packed === 0) continue;
          out[3 * count] = di + stepOf(packed, 0) - stepOf(hit, 0);
          out[3 * count + 1] = dj + stepOf(packed, 1) - stepOf(hit, 1);
          out[3 * count++ + 2] = dk + stepOf(packed, 2) - stepOf(hit, 2);
        }
      }
    }
    return count;
  }

  private cubeOf(i: number, j: number, k: number): number {
    return (i >> 3) + Math.imul(this.grid.nx >> 3, (j >> 3) + Math.imul(this.grid.ny >> 3, k >> 3));
  }

  private newPage(): number {
    if (this.length === this.values.length) {
      const grown = new Uint16Array(2 * this.length);
      grown.set(this.values);
      this.values = grown;
    }
    return (this.length += PAGE_LENGTH) - PAGE_LENGTH;
  }
}
