import { addScaled, cross, length, normalize, scale, type Vec3 } from '../../src/core/vector.js';
import { geometryOf, type Geometry } from '../../src/geometry/geometry.js';
import { captureRangeM, sharpDepthM } from '../../src/protocol/optics.js';
import { MIN_SCORE } from '../../src/protocol/constants.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { SURFACE_TOLERANCE_M } from '../../src/scoring/capture.js';
import type { ReachableSpace } from './reachable-space.js';

const GOLDEN_ANGLE_RAD = Math.PI * (3 - Math.sqrt(5));
/** Where the camera is tried, as shares of the greatest distance that gives a full score. */
const STANDOFFS = [0.5, 0.98, 0.25, 1.3, 1.9, 3, 4.5];
const LOWEST_CAMERA_M = 0.1;

export interface ScoredCameraPose {
  /** The score of a still camera that points straight at the point. */
  readonly score: number;
  readonly camera: Vec3;
  /** The normal of the side that is seen. */
  readonly normal: Vec3;
}

/** Finds where a drone could hover to photograph a point on a surface. */
export class CameraPoseFinder {
  private readonly geometry: Geometry;
  private readonly sharpM: number;
  private readonly rangeM: number;
  /** The clearance around the camera. It leaves room for the body at any heading. */
  private readonly clearanceM: number;
  /** In the frame of the surface, with z along its normal. They form a Fibonacci spiral, from head-on to grazing. */
  private readonly directions: Vec3[];

  constructor(
    triangles: Float32Array,
    private readonly space: ReachableSpace,
    { camera, flight }: Pick<DroneSpec, 'camera' | 'flight'>,
    directionsPerSide: number,
  ) {
    this.geometry = geometryOf(triangles);
    this.sharpM = sharpDepthM(camera);
    this.rangeM = captureRangeM(camera);
    this.clearanceM = flight.radiusM + length(camera.mountM);
    this.directions = Array.from({ length: directionsPerSide }, (_, i) => {
      const cos = 1 - (0.92 * i) / directionsPerSide;
      const sin = Math.sqrt(1 - cos * cos);
      return [sin * Math.cos(i * GOLDEN_ANGLE_RAD), sin * Math.sin(i * GOLDEN_ANGLE_RAD), cos];
    });
  }

  /**
   * The best view from either side, or the first that scores `enough`. Undefined if none detects the point.
   * `accepts` can refuse a place for the camera from which the point is in plain view.
   */
  bestView(point: Vec3, normal: Vec3, enough = 1, accepts?: (camera: Vec3) => boolean): ScoredCameraPose | undefined {
    const sides = [normalize(normal), normalize(scale(normal, -1))];
    const across = normalize(cross(sides[0], Math.abs(sides[0][2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
    const up = cross(sides[0], across);
    let best: ScoredCameraPose | undefined;
    for (const direction of this.directions) {
      const cos = direction[2];
      for (const side of sides) {
        const outwards: Vec3 = [
          across[0] * direction[0] + up[0] * direction[1] + side[0] * cos,
          across[1] * direction[0] + up[1] * direction[1] + side[1] * cos,
          across[2] * direction[0] + up[2] * direction[1] + side[2] * cos,
        ];
        const view = this.viewAlong(point, outwards, cos, side, best?.score ?? MIN_SCORE);
        if (view && (accepts?.(view.camera) ?? true)) best = view;
        if (best && best.score >= enough) return best;
      }
    }
    return best;
  }

  private viewAlong(
    point: Vec3,
    outwards: Vec3,
    cos: number,
    normal: Vec3,
    toBeat: number,
  ): ScoredCameraPose | undefined {
    // On the optical axis the resolution score is min(1, sharp depth × cos(incidence) / distance).
    const fullScoreM = this.sharpM * cos;
    const limitM = Math.min(this.rangeM, fullScoreM / toBeat);
    const lifted = addScaled(point, outwards, SURFACE_TOLERANCE_M);
    const freeM = this.geometry.firstHit(lifted, outwards, limitM + this.clearanceM);
    const farthestM = Math.min(limitM, freeM - this.clearanceM);
    if (farthestM < this.clearanceM) return undefined;
    // Any nearer, the drone would touch the surface itself.
    const nearestM = (1.05 * this.clearanceM) / cos;
    let triedM = 0;
    for (let i = 0; i < STANDOFFS.length; i++) {
      const distanceM = Math.min(farthestM, Math.max(nearestM, STANDOFFS[i] * fullScoreM));
      const score = Math.min(1, fullScoreM / distanceM);
      if (distanceM < this.clearanceM || distanceM === triedM || score <= toBeat) continue;
      triedM = distanceM;
      const camera = addScaled(point, outwards, distanceM);
      if (camera[2] < LOWEST_CAMERA_M) continue;
      if (!this.space.reaches(camera)) {
        // If the ray's far end is unreachable too, the whole ray is taken to be inside a solid.
        if (i === 0 && !this.space.reaches(addScaled(point, outwards, farthestM))) return undefined;
        continue;
      }
      if (this.geometry.distanceToSurface(camera, this.clearanceM) < Infinity) continue;
      const hitM = this.geometry.firstHit(camera, scale(outwards, -1), distanceM + SURFACE_TOLERANCE_M);
      return Math.abs(hitM - distanceM) <= SURFACE_TOLERANCE_M ? { score, camera, normal } : undefined;
    }
    return undefined;
  }
}
