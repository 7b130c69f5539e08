import type { Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';

const FINEST_CELL_M = 1;
const MAX_CELLS = 4_000_000;
/** Free cells beside and above the mesh, which join all of the outside. The fraction keeps walls off cell faces. */
const BORDER_CELLS = 2.53;

export const FREE = 0;
const SOLID = 1;

/** The offsets of the triangles that stand above the ground. */
function standing(triangles: Float32Array): number[] {
  const offsets: number[] = [];
  for (let at = 0; at < triangles.length; at += 9) {
    if (Math.max(triangles[at + 2], triangles[at + 5], triangles[at + 8]) > GROUND_BAND_M) offsets.push(at);
  }
  return offsets;
}

/** A mesh as voxels, solid or free, such that no step between two free cells crosses a surface. */
export class VoxelizedMesh {
  /** x runs fastest. */
  readonly cells: Uint8Array;
  /** The indices of the solid cells. */
  readonly solid: number[] = [];
  readonly counts: Vec3;
  /** A top corner, which is always in the open air. */
  readonly outerCell: number;
  private readonly origin: Vec3;
  /** The cells, four at a time. */
  private readonly words: Int32Array;
  readonly cellM: number;

  constructor(triangles: Float32Array) {
    const offsets = standing(triangles);
    const low = offsets.length > 0 ? [triangles[offsets[0]], triangles[offsets[0] + 1], 0] : [0, 0, 0];
    const high = [...low];
    for (let axis = 0; axis < 3; axis++) {
      for (const at of offsets) {
        low[axis] = Math.min(low[axis], triangles[at + axis], triangles[at + 3 + axis], triangles[at + 6 + axis]);
        high[axis] = Math.max(high[axis], triangles[at + axis], triangles[at + 3 + axis], triangles[at + 6 + axis]);
      }
    }
    low[2] = 0;
    const along = (axis: number, cellM: number): number =>
      Math.ceil((high[axis] - low[axis]) / cellM + 2 * BORDER_CELLS);
    let cellM = FINEST_CELL_M;
    while (along(0, cellM) * along(1, cellM) * along(2, cellM) > MAX_CELLS) cellM *= 1.1;
    this.cellM = cellM;
    // As small integers, they keep all arithmetic on indices in integers.
    this.counts = [along(0, cellM) | 0, along(1, cellM) | 0, along(2, cellM) | 0];
    this.origin = [low[0] - BORDER_CELLS * cellM, low[1] - BORDER_CELLS * cellM, 0];
    this.cells = new Uint8Array(this.counts[0] * this.counts[1] * this.counts[2]);
    this.words = new Int32Array(this.cells.buffer, 0, this.cells.length >> 2);
    this.outerCell = this.cells.length - 1;

    const corners = new Float64Array(9);
    for (const at of offsets) {
      for (let i = 0; i < 9; i++) corners[i] = (triangles[at + i] - this.origin[i % 3]) / cellM;
      for (let i = 0; i < 3; i++) {
        this.markEdge(corners, 3 * i, 3 * ((i + 1) % 3));
        this.markCrossings(corners, i);
      }
    }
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

  /** The first cell after `first` whose state differs from it, or else `limit`. */
  endOfRun(first: number, limit: number): number {
    const { cells, words } = this;
    const state = cells[first];
    const word = state * 0x01010101;
    let cell = first + 1;
    while (cell < limit && cells[cell] === state) {
      cell++;
      if ((cell & 3) === 0) while (cell + 4 <= limit && words[cell >> 2] === word) cell += 4;
    }
    return cell;
  }

  private mark(x: number, y: number, z: number): void {
    const cell = this.indexOf(x | 0, y | 0, z | 0);
    if (z < 0 || this.cells[cell] === SOLID) return;
    this.cells[cell] = SOLID;
    this.solid.push(cell);
  }

  /** Marking the cells along edges makes thin bars solid, and closes slits that no drone fits through. */
  private markEdge(c: Float64Array, a: number, b: number): void {
    const dx = c[b] - c[a];
    const dy = c[b + 1] - c[a + 1];
    const dz = c[b + 2] - c[a + 2];
    const count = Math.ceil(2 * Math.max(Math.abs(dx), Math.abs(dy), Math.abs(dz)));
    for (let i = 0; i < count; i++) {
      const t = i / count;
      this.mark(c[a] + t * dx, c[a + 1] + t * dy, c[a + 2] + t * dz);
    }
  }

  /** Marks where the triangle crosses the lines that join cell centres along the axis `w`. */
  private markCrossings(c: Float64Array, w: number): void {
    const u = (w + 1) % 3;
    const v = (w + 2) % 3;
    const u1 = c[3 + u] - c[u];
    const v1 = c[3 + v] - c[v];
    const u2 = c[6 + u] - c[u];
    const v2 = c[6 + v] - c[v];
    const area = u1 * v2 - u2 * v1;
    if (Math.abs(area) < 1e-12) return;
    const lastU = Math.max(c[u], c[3 + u], c[6 + u]);
    const lastV = Math.max(c[v], c[3 + v], c[6 + v]);
    const firstV = Math.ceil(Math.min(c[v], c[3 + v], c[6 + v]) - 0.5) + 0.5;
    for (let atU = Math.ceil(Math.min(c[u], c[3 + u], c[6 + u]) - 0.5) + 0.5; atU <= lastU; atU++) {
      for (let atV = firstV, entered = false; atV <= lastV; atV++) {
        const s = ((atU - c[u]) * v2 - (atV - c[v]) * u2) / area;
        const t = ((atV - c[v]) * u1 - (atU - c[u]) * v1) / area;
        if (s < -1e-9 || t < -1e-9 || s + t > 1 + 1e-9) {
          if (entered) break;
          continue;
        }
        entered = true;
        const atW = c[w] + s * (c[3 + w] - c[w]) + t * (c[6 + w] - c[w]);
        if (w === 0) this.mark(atW, atU, atV);
        else if (w === 1) this.mark(atV, atW, atU);
        else this.mark(atU, atV, atW);
      }
    }
  }
}
