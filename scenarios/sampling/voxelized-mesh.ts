import type { Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';
import { editCells } from './grid-kernel.js';

const FINEST_CELL_M = 1;
const MAX_CELLS = 4_000_000;
/** Free cells beside and above the mesh, which join all of the outside. The fraction keeps walls off cell faces. */
const BORDER_CELLS = 2.53;

/** The bounds of the triangles that stand above the ground, down to the ground: the low corner, and then the high. */
function standingBounds(triangles: Float32Array): Float64Array {
  const bounds = Float64Array.of(Infinity, Infinity, 0, -Infinity, -Infinity, 0);
  for (let face = 0; face < triangles.length; face += 9) {
    if (Math.max(triangles[face + 2], triangles[face + 5], triangles[face + 8]) <= GROUND_BAND_M) continue;
    for (let at = face; at < face + 9; at += 3) {
      if (triangles[at] < bounds[0]) bounds[0] = triangles[at];
      if (triangles[at + 1] < bounds[1]) bounds[1] = triangles[at + 1];
      if (triangles[at] > bounds[3]) bounds[3] = triangles[at];
      if (triangles[at + 1] > bounds[4]) bounds[4] = triangles[at + 1];
      if (triangles[at + 2] > bounds[5]) bounds[5] = triangles[at + 2];
    }
  }
  return bounds[5] > 0 ? bounds : bounds.fill(0);
}

/** A mesh as voxels, solid or free, such that no step between two free cells crosses a surface. */
export class VoxelizedMesh {
  /** x runs fastest. */
  readonly cells: Uint8Array;
  readonly counts: Vec3;
  /** A top corner, which is always in the open air. */
  readonly outerCell: number;
  private readonly origin: Vec3;
  readonly cellM: number;

  constructor(triangles: Float32Array) {
    const bounds = standingBounds(triangles);
    const along = (axis: number, cellM: number): number =>
      Math.ceil((bounds[3 + axis] - bounds[axis]) / cellM + 2 * BORDER_CELLS);
    let cellM = FINEST_CELL_M;
    while (along(0, cellM) * along(1, cellM) * along(2, cellM) > MAX_CELLS) cellM *= 1.1;
    this.cellM = cellM;
    // As small integers, they keep all arithmetic on indices in integers.
    this.counts = [along(0, cellM) | 0, along(1, cellM) | 0, along(2, cellM) | 0];
    this.origin = [bounds[0] - BORDER_CELLS * cellM, bounds[1] - BORDER_CELLS * cellM, 0];
    this.cells = new Uint8Array(this.counts[0] * this.counts[1] * this.counts[2]);
    this.outerCell = this.cells.length - 1;

    editCells(this, triangles.byteLength, (kernel, spare) => {
      spare.set(triangles);
      kernel.voxelize(spare.byteOffset, triangles.length / 9, this.origin[0], this.origin[1], cellM, GROUND_BAND_M);
    });
  }

  coordinatesOf(point: Vec3): Vec3 {
    const { origin, cellM } = this;
    return [
      Math.floor((point[0] - origin[0]) / cellM),
      Math.floor((point[1] - origin[1]) / cellM),
      Math.floor(point[2] / cellM),
    ];
  }

  centerOf(x: number, y: number, z: number): Vec3 {
    const { origin, cellM } = this;
    return [origin[0] + (x + 0.5) * cellM, origin[1] + (y + 0.5) * cellM, (z + 0.5) * cellM];
  }

  holds(x: number, y: number, z: number): boolean {
    return x >= 0 && y >= 0 && z >= 0 && x < this.counts[0] && y < this.counts[1] && z < this.counts[2];
  }

  indexOf(x: number, y: number, z: number): number {
    return x + this.counts[0] * (y + this.counts[1] * z);
  }
}
