import { subtract, vectorAt } from '../core/vector.js';
import { geometryOf } from '../geometry/geometry.js';
import type { Scene } from '../mission/scene.js';
import { hexarotorOf, type HullSpec } from '../protocol/hexarotor.js';
import type { GimbalState } from '../protocol/percept.js';
import type { CameraSpec, DroneSpec, Physics } from '../protocol/specs.js';
import { hiddenByHull, rayReachesSurface } from './gazebo-ray.js';
import { cameraPose, ImageScorer, type BodyState } from './image-scorer.js';
import { visibilityOf } from './visibility.js';

export { SURFACE_TOLERANCE_M } from './visibility.js';

/** One interest point in one image. */
export interface Sighting {
  readonly point: number;
  /** Blur quality times resolution quality, rounded to 32 bits so that sums of scores are exact in 64. */
  readonly score: number;
  readonly blurQuality: number;
}

/** A camera and what carries it. */
export interface CameraRig {
  readonly camera: CameraSpec;
  /** Given under `gazebo` physics, whose rays this hull can stop, and which may fall short by rounding. */
  readonly hull?: HullSpec;
}

export function cameraRigOf(drone: DroneSpec, physics: Physics): CameraRig {
  return { camera: drone.camera, hull: physics === 'gazebo' ? hexarotorOf(drone).hull : undefined };
}

/**
 * The points that one capture detects, in no particular order. Given the best scores so far, only those that improve
 * on them, which saves most of the rays.
 */
export function scoreCapture(
  scene: Pick<Scene, 'triangles' | 'points'>,
  { camera, hull }: CameraRig,
  body: BodyState,
  gimbal: GimbalState,
  best?: Float32Array,
): Sighting[] {
  const { positions, normals } = scene.points;
  const scorer = new ImageScorer(camera, cameraPose(body, gimbal, camera.mountM));
  const geometry = geometryOf(scene.triangles);
  const visibility = visibilityOf(geometry, scene.points);
  const { origin } = scorer.view;
  const sightings: Sighting[] = [];
  for (const point of visibility.seen(origin, visibility.shortlist(scorer, best))) {
    if (hull) {
      if (!rayReachesSurface(geometry, scene.points, point, origin)) continue;
      if (hiddenByHull(hull, body.orientation, camera.mountM, subtract(vectorAt(positions, point), origin))) continue;
    }
    const score = scorer.score(positions, normals, point);
    if (score > 0) sightings.push({ point, score, blurQuality: scorer.blurQuality });
  }
  return sightings;
}
