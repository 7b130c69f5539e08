import {
  add,
  addScaled,
  distance,
  dot,
  length,
  limit,
  normalize,
  scale,
  subtract,
  type Vec3,
} from '../../src/core/vector.js';
import { pathLengthM } from '../../onboard/navigation/path-search.js';

export interface MotionLimits {
  readonly speedMps: number;
  readonly accelerationMps2: number;
  readonly yawRateRadPerS: number;
}

/** The time between the control points of a uniform cubic B-spline. */
const KNOT_S = 0.4;
/** A corner may be cut by about this much. */
const CORNER_M = 0.7;
const END_M = 0.15;
/** Braking is planned with this share of the acceleration, which leaves the rest for steering. */
const BRAKING_SHARE = 0.7;
const MAX_POINTS = 2000;

/**
 * The control points of a B-spline that starts with the drone's motion, follows a path and comes to rest at its end.
 * Their first and second differences keep to the limits, and so by the convex hull property does the whole curve.
 */
export function fitSpline(position: Vec3, startVelocity: Vec3, path: readonly Vec3[], limits: MotionLimits): Vec3[] {
  const { speedMps, accelerationMps2 } = limits;
  const brakingMps2 = BRAKING_SHARE * accelerationMps2;
  const speedToSlowTo = (exitMps: number, withinM: number): number =>
    Math.min(Math.sqrt(exitMps * exitMps + 2 * brakingMps2 * withinM), exitMps + withinM / (2 * KNOT_S));
  let velocity = limit(startVelocity, speedMps);
  let point = addScaled(position, velocity, KNOT_S);
  const points = [addScaled(position, velocity, -KNOT_S), position, point];
  for (let ahead = path; points.length < MAX_POINTS;) {
    while (ahead.length > 1 && distance(point, ahead[0]) < CORNER_M + KNOT_S * length(velocity)) ahead = ahead.slice(1);
    const leftM = pathLengthM(point, ahead);
    if (leftM < END_M && length(velocity) <= accelerationMps2 * KNOT_S) break;
    const heading = normalize(subtract(ahead[0], point));
    const straightness = ahead.length > 1 ? Math.max(0, dot(heading, normalize(subtract(ahead[1], ahead[0])))) : 0;
    const toCornerMps = speedToSlowTo(speedMps * straightness ** 2, distance(point, ahead[0]));
    const wanted = scale(heading, Math.min(speedMps, toCornerMps, speedToSlowTo(0, leftM)));
    velocity = add(velocity, limit(subtract(wanted, velocity), accelerationMps2 * KNOT_S));
    point = addScaled(point, velocity, KNOT_S);
    points.push(point);
  }
  return [...points, point, point];
}

export const durationS = (points: readonly Vec3[]): number => (points.length - 3) * KNOT_S;

/** The position and the velocity at a time since the start. After the end the curve rests. */
export function splineAt(points: readonly Vec3[], timeS: number): { position: Vec3; velocity: Vec3 } {
  const knots = Math.min(timeS, durationS(points)) / KNOT_S;
  const span = Math.min(Math.floor(knots), points.length - 4);
  const u = knots - span;
  const v = 1 - u;
  const blend = (weights: number[], factor: number): Vec3 =>
    weights.reduce<Vec3>((sum, weight, i) => addScaled(sum, points[span + i], weight * factor), [0, 0, 0]);
  return {
    position: blend([v * v * v, 4 - 3 * u * u * (1 + v), 4 - 3 * v * v * (1 + u), u * u * u], 1 / 6),
    velocity: blend([-v * v, u * (3 * u - 4), v * (4 - 3 * v), u * u], 1 / (2 * KNOT_S)),
  };
}
