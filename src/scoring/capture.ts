import { radians } from '../core/scalar.js';
import { dot, type Vec3 } from '../core/vector.js';
import { geometryOf } from '../geometry/geometry.js';
import type { Scene } from '../mission/scene.js';
import { captureRangeM, focalLengthPx, MIN_SCORE } from '../protocol/optics.js';
import type { GimbalState } from '../protocol/percept.js';
import type { CameraSpec } from '../protocol/specs.js';
import { cameraView, type BodyState, type CameraView } from './camera-view.js';
import { pointTreeOf } from './point-tree.js';
import { sightOf } from './sight.js';

export { SURFACE_TOLERANCE_M } from './sight.js';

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

  // This loop runs for thousands of points a second, so it works in scalars.
  const sight = sightOf(geometryOf(scene.triangles), positions);
  const focalPx = focalLengthPx(camera);
  const { origin, forward, left, up } = view;
  const fx = forward[0], fy = forward[1], fz = forward[2]; // prettier-ignore
  const lx = left[0], ly = left[1]; // prettier-ignore
  const ux = up[0], uy = up[1], uz = up[2]; // prettier-ignore
  const turn = inCamera(view, view.spin, camera.exposureS);
  const shift = inCamera(view, view.velocity, camera.exposureS);
  for (let i = 0; i < count; i++) {
    const point = tree.found[i];
    const toBeat = best ? best[point] : 0;
    if (toBeat >= 1) continue;
    const x = positions[3 * point] - origin[0];
    const y = positions[3 * point + 1] - origin[1];
    const z = positions[3 * point + 2] - origin[2];
    if (toBeat === 0 && sight.knownHidden(point, -x, -y, -z)) continue;
    const px = x * fx + y * fy + z * fz;
    const py = x * lx + y * ly;
    const pz = x * ux + y * uy + z * uz;

    const nx = normals[3 * point], ny = normals[3 * point + 1], nz = normals[3 * point + 2]; // prettier-ignore
    const k = HALF_STEP_M / Math.sqrt(nx * nx + ny * ny + nz * nz);
    const alongX = k * (nx * fx + ny * fy + nz * fz);
    const step = Math.min(
      imageStep(px, py, alongX, k * (nx * lx + ny * ly)),
      imageStep(px, pz, alongX, k * (nx * ux + ny * uy + nz * uz)),
    );
    const resolutionQuality = Math.min(1, camera.desiredMmPerPixel * focalPx * step);
    // A zero normal makes it NaN, which fails this test too.
    if (!(resolutionQuality >= MIN_SCORE && resolutionQuality > toBeat)) continue;

    const blurQuality = Math.min(1, 1 / (focalPx * imageSmear(px, py, pz, turn, shift)));
    const quality = blurQuality * resolutionQuality;
    const score = Math.fround(quality);
    if (!(quality >= MIN_SCORE && score > toBeat)) continue;
    if (toBeat > 0 && sight.knownHidden(point, -x, -y, -z)) continue;
    if (sight.sees(origin, point, toBeat === 0)) sightings.push({ point, score, blurQuality });
  }
  return sightings;
}

function inCamera({ forward, left, up }: CameraView, world: Vec3, factor: number): Vec3 {
  return [factor * dot(world, forward), factor * dot(world, left), factor * dot(world, up)];
}

/**
 * How far side / depth changes between the ends of ±(−normalSide, normalDepth), a tangent of the surface. As in the
 * official scorer, it is not normalised within its plane.
 */
function imageStep(depth: number, side: number, normalDepth: number, normalSide: number): number {
  return Math.abs((2 * (depth * normalDepth + side * normalSide)) / (depth * depth - normalSide * normalSide));
}

/** How far a point moves on the image plane at unit depth while the camera turns and shifts, along the worse axis. */
function imageSmear(x: number, y: number, z: number, turn: Vec3, shift: Vec3): number {
  const dx = turn[1] * z - turn[2] * y + shift[0];
  const dy = turn[2] * x - turn[0] * z + shift[1];
  const dz = turn[0] * y - turn[1] * x + shift[2];
  return Math.max(Math.abs(x * dy - y * dx), Math.abs(x * dz - z * dx)) / Math.abs(x * (x - dx));
}
