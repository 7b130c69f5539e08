import { GUIDED, GUIDED_DIRECTIONS, type Destination, type Reading } from '../../envs/node/index.js';
import { dot, length, normalize, scale, type Vec3 } from '../../src/core/vector.js';

/** The way is free if it is so this far ahead. */
const LOOKAHEAD_M = 8;
/** The mode slides along what it meets, and `clearance` is measured in few directions. */
const SLACK_M = 1.5;
/** A drone flies through a near waypoint as if it were this far away, so that it does not stop there. */
const TURNING_M = 3;

/** How far the direction of `clearance` that is nearest to a unit vector is free. */
export function freeAlong({ clearanceM }: Reading, way: Vec3): number {
  let nearest = 0;
  let cosine = -1;
  for (let i = 0; i < GUIDED_DIRECTIONS.length; i++) {
    const each = dot(GUIDED_DIRECTIONS[i], way);
    if (each <= cosine) continue;
    cosine = each;
    nearest = i;
  }
  return clearanceM[nearest];
}

/** The way to a goal if that is free. Else the direction that is free furthest, leads most that way and turns least. */
export function steer(now: Reading, goal: Vec3): Vec3 {
  const way = normalize(goal);
  const wantedM = Math.min(length(goal), LOOKAHEAD_M);
  if (freeAlong(now, way) >= wantedM - SLACK_M) return goal;
  let best = { direction: way, score: -Infinity };
  GUIDED_DIRECTIONS.forEach((direction, i) => {
    const score =
      Math.min(now.clearanceM[i], wantedM) * (0.7 + dot(direction, way) + 0.06 * dot(direction, now.velocity));
    if (score > best.score) best = { direction, score };
  });
  return scale(best.direction, GUIDED.GOAL_M);
}

/** Where to fly now for a place: along its route, or by `steer` where the map holds none. */
export function wayTo(now: Reading, { offset, waypoint, pathM }: Destination): Vec3 {
  if (pathM === 0) return steer(now, offset);
  return scale(normalize(waypoint), Math.min(pathM, Math.max(length(waypoint), TURNING_M)));
}
