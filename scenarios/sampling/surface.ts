import { boundsOf, boxContains, boxCorners, type OrientedBox } from '../../src/core/box.js';
import type { Random } from '../../src/core/random.js';
import { addScaled, cross, length, normalize, subtract, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { GROUND_BAND_M } from '../../src/geometry/geometry.js';

/** Steps of this size through the total area give each face its due more exactly than chance does. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

export interface SurfacePoint {
  readonly position: Vec3;
  /** Of either side. */
  readonly normal: Vec3;
}

/** Draws points evenly by area from the part of a mesh that is above the ground and inside some boxes. */
export class Surface {
  private readonly faces: number[] = [];
  private readonly areaUpToM2: number[] = [];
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
      const [a, b, c] = this.cornersOf(face);
      if (Math.max(a[2], b[2], c[2]) <= GROUND_BAND_M) continue;
      const nearBox = extents.some(({ min, max }) =>
        a.every((_, i) => Math.max(a[i], b[i], c[i]) >= min[i] && Math.min(a[i], b[i], c[i]) <= max[i]),
      );
      const faceM2 = nearBox ? length(cross(subtract(b, a), subtract(c, a))) / 2 : 0;
      if (faceM2 === 0) continue;
      this.faces.push(face);
      this.areaUpToM2.push((areaM2 += faceM2));
    }
  }

  /** Of all that `draw` tries, kept or not. */
  get areaM2(): number {
    return this.areaUpToM2.at(-1) ?? 0;
  }

  /** The next point, or undefined if it fell outside the boxes. */
  draw(): SurfacePoint | undefined {
    if (this.faces.length === 0) return undefined;
    this.phase = (this.phase + GOLDEN_STEP) % 1;
    const [a, b, c] = this.cornersOf(this.faceAt(this.phase * this.areaM2));
    const [ab, ac] = [subtract(b, a), subtract(c, a)];
    const [out, across] = [Math.sqrt(this.random.next()), this.random.next()];
    const exact = addScaled(addScaled(a, ab, out * (1 - across)), ac, out * across);
    const position: Vec3 = [Math.fround(exact[0]), Math.fround(exact[1]), Math.fround(exact[2])];
    if (position[2] <= GROUND_BAND_M || !this.boxes.some((box) => boxContains(box, position))) return undefined;
    return { position, normal: normalize(cross(ab, ac)) };
  }

  private cornersOf(face: number): [Vec3, Vec3, Vec3] {
    const { triangles } = this;
    return [vectorAt(triangles, 3 * face), vectorAt(triangles, 3 * face + 1), vectorAt(triangles, 3 * face + 2)];
  }

  private faceAt(areaM2: number): number {
    let [low, high] = [0, this.faces.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.areaUpToM2[middle] < areaM2) low = middle + 1;
      else high = middle;
    }
    return this.faces[low];
  }
}
