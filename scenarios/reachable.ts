import { vectorAt } from '../src/core/vector.js';
import type { Scene } from '../src/mission/scene.js';
import { checkStructure } from './check/structure.js';
import { canonicalJson } from './hash.js';
import { airspaceOf } from './sampling/airspace.js';
import { Sight } from './sampling/sight.js';

const DIRECTIONS_PER_SIDE = 48;

export interface Reachable {
  /** The Q of a fleet with all the time in the world. */
  readonly q: number;
  /** How many points can be detected at all. */
  readonly points: number;
  /** The best score of each point, and zero where it cannot be detected. Shared between callers: do not change it. */
  readonly scores: Float32Array;
}

const estimates = new WeakMap<Scene, Reachable>();

function estimate({ triangles, points, fleet }: Scene): Reachable {
  const airspace = airspaceOf(
    triangles,
    fleet.map((drone) => drone.start),
  );
  // Of drones with the same camera, the smallest gets everywhere that the others do.
  const largestFirst = fleet.toSorted((a, b) => b.flight.radiusM - a.flight.radiusM);
  const smallest = new Map(largestFirst.map((drone) => [canonicalJson(drone.camera), drone]));
  const sights = [...smallest.values()].map((drone) => new Sight(triangles, airspace, drone, DIRECTIONS_PER_SIDE));
  const scores = new Float32Array(points.positions.length / 3).map((_, i) => {
    const [position, normal] = [vectorAt(points.positions, i), vectorAt(points.normals, i)];
    let best = 0;
    for (const sight of sights) if (best < 1) best = Math.max(best, sight.bestView(position, normal)?.score ?? 0);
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

/** An estimate of the highest Q that the scene allows, were there no time limit. */
export function reachableQ(scene: Scene): number {
  checkStructure(scene, 'reachableQ');
  return estimateReachable(scene).q;
}
