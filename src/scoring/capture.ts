import { geometryOf } from '../geometry/geometry.js';
import type { Scene } from '../mission/scene.js';
import type { GimbalState } from '../protocol/percept.js';
import type { CameraSpec } from '../protocol/specs.js';
import { cameraView, type BodyState } from './camera-view.js';
import { Lens } from './lens.js';
import { sightOf } from './sight.js';

export { SURFACE_TOLERANCE_M } from './sight.js';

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
  const { positions, normals } = scene.points;
  const lens = new Lens(camera, cameraView(body, gimbal, camera.mountM));
  const sight = sightOf(geometryOf(scene.triangles), scene.points);
  const sightings: Sighting[] = [];
  for (const point of sight.seen(lens.view.origin, sight.shortlist(lens, best))) {
    const score = lens.score(positions, normals, point);
    if (score > 0) sightings.push({ point, score, blurQuality: lens.blurQuality });
  }
  return sightings;
}
