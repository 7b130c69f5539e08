import { addScaled, normalize, subtract, vectorAt, type Vec3 } from '../../src/core/vector.js';
import { geometryOf } from '../../src/geometry/geometry.js';
import { physicsOf } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { cameraRigOf, type CameraRig } from '../../src/scoring/capture.js';
import { hiddenByHull, rayReachesSurface } from '../../src/scoring/gazebo-ray.js';
import { checkStructure } from '../check/structure.js';
import { canonicalJson } from '../model/hash.js';
import { ReachableSpace } from './reachable-space.js';
import { CameraPoseFinder } from './camera-pose-finder.js';

const DIRECTIONS_PER_SIDE = 48;
/** A planner needs two whole voxels, which a narrower gap seldom holds. Real models are hollow, and full of such cracks. */
const NARROWEST_GAP_M = 2.2;

export interface Reachable {
  /** The highest Q with no time limit. */
  readonly q: number;
  /** How many points can be detected at all. */
  readonly points: number;
  /** The best score of each point, and zero where it cannot be detected. Shared between callers: do not change it. */
  readonly scores: Float32Array;
}

const estimates = new WeakMap<Scene, Reachable>();

/** A hovering camera drifts by about this much, which is enough to change how a 32-bit ray rounds. */
const DRIFT_M = 0.01;
/** The images taken from each place under `gazebo` physics. */
const IMAGES = 4;

/** Whether the official ray detects a point from a place, with the drone level and its nose to the point. */
function detectedInGazebo(scene: Scene, { camera, hull }: CameraRig, point: number, place: Vec3): boolean {
  const offset = subtract(vectorAt(scene.points.positions, point), place);
  const level: Vec3 = [Math.hypot(offset[0], offset[1]), 0, offset[2]];
  if (hull && hiddenByHull(hull, [0, 0, 0, 1], camera.mountM, level)) return false;
  const geometry = geometryOf(scene.triangles);
  for (let image = 0; image < IMAGES; image++) {
    const drifted = addScaled(place, normalize(offset), image * DRIFT_M);
    if (rayReachesSurface(geometry, scene.points, point, drifted)) return true;
  }
  return false;
}

function estimate(scene: Scene): Reachable {
  const { triangles, points, fleet } = scene;
  const starts = fleet.map((drone) => drone.start);
  const gapM = Math.max(NARROWEST_GAP_M, 2 * Math.min(...fleet.map((drone) => drone.flight.radiusM)));
  const space = new ReachableSpace(triangles, starts, gapM);
  // Of drones with the same camera, the smallest gets everywhere that the others do.
  const largestFirst = fleet.toSorted((a, b) => b.flight.radiusM - a.flight.radiusM);
  const smallest = new Map(largestFirst.map((drone) => [canonicalJson(drone.camera), drone]));
  const sights = [...smallest.values()].map((drone) => ({
    sight: new CameraPoseFinder(triangles, space, drone, DIRECTIONS_PER_SIDE),
    rig: cameraRigOf(drone, physicsOf(scene)),
  }));
  const scores = new Float32Array(points.positions.length / 3).map((_, i) => {
    const [position, normal] = [vectorAt(points.positions, i), vectorAt(points.normals, i)];
    let best = 0;
    for (const { sight, rig } of sights) {
      const accepts = rig.hull && ((place: Vec3) => detectedInGazebo(scene, rig, i, place));
      if (best < 1) best = Math.max(best, sight.bestView(position, normal, 1, accepts)?.score ?? 0);
    }
    return best;
  });
  return { q: scores.reduce((sum, score) => sum + score, 0), points: scores.filter(Boolean).length, scores };
}

/** Each point's best score from a place that a drone can fly to and hover at, summed. Computed once for a scene. */
export function estimateReachable(scene: Scene): Reachable {
  let reachable = estimates.get(scene);
  if (!reachable) estimates.set(scene, (reachable = estimate(scene)));
  return reachable;
}

/**
 * Estimates the highest Q that a scene allows, were there no time limit.
 *
 * @param scene The scene, with the fleet whose cameras count.
 * @returns The sum over interest points of the best score from a place that a drone can fly to.
 */
export function reachableQ(scene: Scene): number {
  checkStructure(scene, 'reachableQ');
  return estimateReachable(scene).q;
}
