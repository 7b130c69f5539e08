import { radians } from '../core/scalar.js';
import { cross, dot, length, scale, subtract, vectorAt, type Vec3 } from '../core/vector.js';
import { geometryOf, type Geometry } from '../geometry/geometry.js';
import type { Scene } from '../mission/scene.js';
import { captureRangeM, focalLengthPx, MIN_SCORE } from '../protocol/optics.js';
import type { GimbalState } from '../protocol/percept.js';
import type { CameraSpec } from '../protocol/specs.js';
import { cameraView, type BodyState } from './camera-view.js';
import { pointTreeOf } from './point-tree.js';

/** The first surface on the ray to a point must lie this close to it. */
export const SURFACE_TOLERANCE_M = 0.025;
/** Resolution is measured between two places this far to either side of the point. */
const HALF_STEP_M = 0.0005;

/** One interest point in one image. */
export interface Sighting {
  readonly point: number;
  /** Blur quality times resolution quality, rounded to 32 bits so that sums of scores are exact in 64. */
  readonly score: number;
  readonly blurQuality: number;
}

/**
 * The points that one capture detects, in no particular order. Given the best scores so far, only those that improve
 * on them, which saves most of the rays.
 */
export function scoreCapture(
  scene: Pick<Scene, 'triangles' | 'points'>,
  camera: CameraSpec,
  body: BodyState,
  gimbal: GimbalState,
  best?: Float32Array,
): Sighting[] {
  const sightings: Sighting[] = [];
  const { positions, normals } = scene.points;
  const view = cameraView(body, gimbal, camera.mountM);
  const tree = pointTreeOf(positions);
  const count = tree.search(view, {
    rangeM: captureRangeM(camera),
    tanHalfWidth: Math.tan(radians(camera.horizontalFovDeg) / 2),
    tanHalfHeight: Math.tan(radians(camera.verticalFovDeg) / 2),
  });
  if (count === 0) return sightings;

  const geometry = geometryOf(scene.triangles);
  const focalPx = focalLengthPx(camera);
  const { origin, forward, left, up } = view;
  const inCamera = (world: Vec3): Vec3 => [dot(world, forward), dot(world, left), dot(world, up)];
  const turn = scale(inCamera(view.spin), camera.exposureS);
  const shift = scale(inCamera(view.velocity), camera.exposureS);
  for (let i = 0; i < count; i++) {
    const point = tree.found[i];
    const toBeat = best ? best[point] : 0;
    if (toBeat >= 1) continue;
    const offset = subtract(vectorAt(positions, point), origin);
    const at = inCamera(offset);
    const resolutionQuality = Math.min(
      1,
      camera.desiredMmPerPixel * focalPx * imageStep(at, inCamera(vectorAt(normals, point))),
    );
    if (resolutionQuality < MIN_SCORE || resolutionQuality <= toBeat) continue;
    const blurQuality = Math.min(1, 1 / (focalPx * imageSmear(at, turn, shift)));
    const quality = blurQuality * resolutionQuality;
    const score = Math.fround(quality);
    if (quality >= MIN_SCORE && score > toBeat && inSight(geometry, origin, offset)) {
      sightings.push({ point, score, blurQuality });
    }
  }
  return sightings;
}

/** How far a step of 1 mm along the surface moves on the image plane at unit depth, along the worse image axis. */
function imageStep(at: Vec3, normal: Vec3): number {
  const k = HALF_STEP_M / length(normal);
  // As in the official scorer, the tangents (−n_y, n_x, 0) and (−n_z, 0, n_x) are not normalised.
  const x = k * normal[0];
  const y = k * normal[1];
  const z = k * normal[2];
  return Math.min(
    Math.abs((at[1] + x) / (at[0] - y) - (at[1] - x) / (at[0] + y)),
    Math.abs((at[2] + x) / (at[0] - z) - (at[2] - x) / (at[0] + z)),
  );
}

/** How far a point moves on the image plane at unit depth while the camera turns and shifts, along the worse axis. */
function imageSmear(at: Vec3, turn: Vec3, shift: Vec3): number {
  const swing = cross(turn, at);
  const depth = at[0] - swing[0] - shift[0];
  return Math.max(
    Math.abs(at[1] / at[0] - (at[1] - swing[1] - shift[1]) / depth),
    Math.abs(at[2] / at[0] - (at[2] - swing[2] - shift[2]) / depth),
  );
}

function inSight(geometry: Geometry, origin: Vec3, offset: Vec3): boolean {
  const distanceM = length(offset);
  const hitM = geometry.firstHit(origin, scale(offset, 1 / distanceM), distanceM + SURFACE_TOLERANCE_M);
  return Math.abs(hitM - distanceM) <= SURFACE_TOLERANCE_M;
}
