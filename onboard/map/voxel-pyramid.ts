import { boxContains, type OrientedBox } from '../../src/core/box.js';
import { CellSet } from './cell-set.js';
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
  /** The cells with a surface. */
  readonly occupied: CellSet;
  /** Those of them in which at most half of it still needs an image. That is mostly the far side of what was seen. */
  readonly inspected: CellSet;
  /** By address, for the cells with a surface. */
  private readonly counts = new Map<number, number>();

  constructor(
    { origin, cellM, nx, ny, nz }: Grid,
    readonly level: number,
  ) {
    const cells = (voxels: number): number => ((voxels - 1) >> level) + 1;
    const grid = { origin, cellM: cellM * (1 << level), nx: cells(nx), ny: cells(ny), nz: cells(nz) };
    this.occupied = new CellSet(grid);
    this.inspected = new CellSet(grid);
  }

  /** Counts a new occupied voxel, given by its place in the map. */
  addOccupied(i: number, j: number, k: number, needsImage: boolean): void {
    this.change(i, j, k, needsImage ? PENDING + 1 : 1);
  }

  /** Counts the first image of a voxel that needed one. */
  addImage(i: number, j: number, k: number): void {
    this.change(i, j, k, -PENDING);
  }

  private change(i: number, j: number, k: number, by: number): void {
    const { level, occupied, inspected } = this;
    const address = occupied.address(i >> level, j >> level, k >> level);
    const count = (this.counts.get(address) ?? 0) + by;
    this.counts.set(address, count);
    occupied.add(address);
    if (2 * (count >> 16) > (count & (PENDING - 1))) inspected.remove(address);
    else inspected.add(address);
  }
}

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
