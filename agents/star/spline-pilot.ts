import { addScaled, distance, length, normalize, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Navigator } from '../../onboard/navigation/navigator.js';
import type { Percept } from '../../src/protocol/percept.js';
import { PointToPointPilot, type FlightProgress } from '../shared/transit.js';
import { durationS, fitSpline, splineAt, type MotionLimits } from './spline.js';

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
