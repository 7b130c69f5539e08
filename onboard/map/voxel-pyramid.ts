import { boxContains, type OrientedBox } from '../../src/core/box.js';
import type { Grid } from './grid.js';

/** The coarsest level has cells of 2⁴ voxels a side, whose counts fit in 15 bits. */
export const MAX_LEVEL = 4;

/** A cell's count of occupied voxels is in its low half, and that of those which still need an image in its high half. */
const PENDING = 1 << 16;

/**
 * The counts of a voxel map's surfaces in cubes of 2ⁿ voxels a side, as in a mipmap. They are updated as each voxel is
 * added, so reading a coarse cell costs no more than reading a fine one.
 */
export class PyramidLevel {
  readonly counts: Int32Array;
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;

  constructor(
    grid: Grid,
    readonly level: number,
  ) {
    this.nx = ((grid.nx - 1) >> level) + 1;
    this.ny = ((grid.ny - 1) >> level) + 1;
    this.nz = ((grid.nz - 1) >> level) + 1;
    this.counts = new Int32Array(this.nx * this.ny * this.nz);
  }

  /** Counts a new occupied voxel, given by its place in the map. */
  addOccupied(i: number, j: number, k: number, needsImage: boolean): void {
    this.counts[this.cellOf(i, j, k)] += needsImage ? PENDING + 1 : 1;
  }

  /** Counts the first image of a voxel that needed one. */
  addImage(i: number, j: number, k: number): void {
    this.counts[this.cellOf(i, j, k)] -= PENDING;
  }

  private cellOf(i: number, j: number, k: number): number {
    const { level } = this;
    return (i >> level) + this.nx * ((j >> level) + this.ny * (k >> level));
  }
}

/** Whether over half of a cell's surface still needs an image. The rest is mostly the far side of what was seen. */
export const needsImages = (count: number): boolean => 2 * (count >> 16) > (count & (PENDING - 1));

/** Whether a voxel reaches into a bounding box, and so may hold interest points. */
export function liesInBoxes(
  { origin, cellM }: Grid,
  boxes: readonly OrientedBox[],
  i: number,
  j: number,
  k: number,
): boolean {
  const center = [origin[0] + (i + 0.5) * cellM, origin[1] + (j + 0.5) * cellM, origin[2] + (k + 0.5) * cellM] as const;
  return boxes.some((box) => boxContains(box, center, cellM / 2));
}
