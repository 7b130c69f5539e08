import { boundsOf, boxContains, boxCorners, type Bounds, type OrientedBox } from '../../src/core/box.js';
import type { Random } from '../../src/core/random.js';
import { cross, length, normalize, subtract, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';

/** The step of a low-discrepancy sequence, which samples faces in proportion to area more evenly than random draws. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

export interface SurfacePoint {
  readonly position: Vec3;
  /** The normal, which may point to either side of the face. */
  readonly normal: Vec3;
}

/** Whether the bounds of the triangle at an offset meet `extent`, above the ground. */
function overlaps(triangles: Float32Array, at: number, { min, max }: Bounds): boolean {
  for (let axis = 0; axis < 3; axis++) {
    const low = Math.min(triangles[at + axis], triangles[at + 3 + axis], triangles[at + 6 + axis]);
    const high = Math.max(triangles[at + axis], triangles[at + 3 + axis], triangles[at + 6 + axis]);
    if (high < min[axis] || low > max[axis] || (axis === 2 && high <= GROUND_BAND_M)) return false;
  }
  return true;
}

/** Draws points evenly by area from the part of a mesh that is above the ground and inside some boxes. */
export class SurfaceSampler {
  private readonly faces: number[] = [];
  private readonly areaUpToM2: number[] = [];
  private readonly totalM2: number;
  private phase: number;

  constructor(
    private readonly triangles: Float32Array,
    private readonly boxes: readonly OrientedBox[],
    private readonly random: Random,
  ) {
    this.phase = random.next();
    const extents = boxes.map((box) => boundsOf(boxCorners(box)));
    let areaM2 = 0;
    for (let face = 0; face < triangles.length / 9; face++) {
      if (!extents.some((extent) => overlaps(triangles, 9 * face, extent))) continue;
      const faceM2 = length(this.spanOf(face)) / 2;
      if (faceM2 === 0) continue;
      this.faces.push(face);
      this.areaUpToM2.push((areaM2 += faceM2));
    }
    this.totalM2 = areaM2;
  }

  /** The area that `draw` samples from, including the parts that it rejects. */
  get areaM2(): number {
    return this.totalM2;
  }

  /** The next point, or undefined if it is not `wanted` or fell outside the boxes. */
  draw(wanted: (position: Vec3) => boolean): SurfacePoint | undefined {
    if (this.faces.length === 0) return undefined;
    this.phase += GOLDEN_STEP;
    this.phase -= Math.floor(this.phase);
    const face = this.faceAt(this.phase * this.areaM2);
    const out = Math.sqrt(this.random.next());
    const across = this.random.next();
    const position: Vec3 = [
      this.blend(9 * face, out, across),
      this.blend(9 * face + 1, out, across),
      this.blend(9 * face + 2, out, across),
    ];
    if (position[2] <= GROUND_BAND_M || !wanted(position)) return undefined;
    if (!this.boxes.some((box) => boxContains(box, position))) return undefined;
    return { position, normal: normalize(this.spanOf(face)) };
  }

  /** One coordinate of the point that is `out` of the way from a face's first corner to its far edge. */
  private blend(at: number, out: number, across: number): number {
    const { triangles } = this;
    return Math.fround(
      (1 - out) * triangles[at] + out * ((1 - across) * triangles[at + 3] + across * triangles[at + 6]),
    );
  }

  /** Normal to a face, and twice its area long. */
  private spanOf(face: number): Vec3 {
    const { triangles } = this;
    const first = vectorAt(triangles, 3 * face);
    return cross(
      subtract(vectorAt(triangles, 3 * face + 1), first),
      subtract(vectorAt(triangles, 3 * face + 2), first),
    );
  }

  private faceAt(areaM2: number): number {
    let low = 0;
    let high = this.faces.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.areaUpToM2[middle] < areaM2) low = middle + 1;
      else high = middle;
    }
    return this.faces[low];
  }
}
