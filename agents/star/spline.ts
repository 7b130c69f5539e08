import type { Navigator } from '../../onboard/autopilot/navigator.js';
import { pathLengthM } from '../../onboard/control/path-search.js';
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
  ZERO,
  type Vec3,
} from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { PointToPointPilot, type FlightProgress } from '../shared/point-to-point-pilot.js';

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

const SEARCH_NODES = 5000;
/** The next trajectory begins this far before the end of the last, so the drone never stops. */
const HANDOVER_M = 0.6;
const TRACKING_GAIN_PER_S = 1;
/** A drone that is this far off its trajectory has been held up by an obstacle or a neighbour. */
const OFF_TRACK_M = 1.5;
/** The navigator brakes for the end of its path, so the point that it chases stays well ahead. */
const LEAD_M = 3;

/** Flies B-spline trajectories. Where one cannot be kept to, it flies the rest of the way along a plain path. */
export class SplinePilot {
  /** The speed for the navigator in this tick. */
  speedMps = 0;
  private readonly directPilot: PointToPointPilot;
  private goal: Vec3 = ZERO;
  private spline: Vec3[] | null = null;
  private startS = 0;

  constructor(
    private readonly navigator: Navigator,
    private readonly limits: MotionLimits,
  ) {
    this.directPilot = new PointToPointPilot(navigator);
  }

  /** Returns false if no way is known. */
  start(goal: Vec3, { odometry, timeS }: Percept): boolean {
    const path = this.navigator.plan(goal, { maxNodes: SEARCH_NODES });
    if (!path?.complete) return false;
    this.goal = path.waypoints[path.waypoints.length - 1];
    this.spline = fitSpline(odometry.position, odometry.velocity, path.waypoints, this.limits);
    this.startS = timeS;
    return true;
  }

  timeToGoS(timeS: number): number {
    return this.spline
      ? this.startS + durationS(this.spline) - timeS
      : this.navigator.remainingM / this.limits.speedMps;
  }

  /** Call once a tick. */
  update({ odometry: { position }, timeS }: Percept): FlightProgress {
    if (distance(position, this.goal) < HANDOVER_M) return 'arrived';
    if (this.spline) {
      const wanted = splineAt(this.spline, timeS - this.startS);
      if (distance(wanted.position, position) < OFF_TRACK_M && this.timeToGoS(timeS) > -1) {
        const velocity = addScaled(wanted.velocity, subtract(wanted.position, position), TRACKING_GAIN_PER_S);
        // Going through the navigator keeps its guard against structures and neighbours.
        this.navigator.follow({ waypoints: [addScaled(position, normalize(velocity), LEAD_M)], complete: true });
        this.speedMps = Math.min(length(velocity), this.limits.speedMps);
        return 'flying';
      }
      this.spline = null;
      this.directPilot.start(this.goal, false, timeS);
    }
    this.speedMps = this.limits.speedMps;
    return this.directPilot.update(timeS);
  }
}
