import { distance, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Navigator } from '../../onboard/autopilot/navigator.js';

export type FlightProgress = 'flying' | 'arrived' | 'failed';

const SEARCH_NODES = 5000;
const RETRY_S = 1.5;
/** With `allowPartial`, how long to wait for the growing map to show a way on. */
const MAP_WAIT_S = 4;
/** Until its LiDAR's servo has made a full sweep, an explorer knows too little to conclude that there is no path. */
const FIRST_MAP_S = 10;
/** A path that ends short must bring the drone this much nearer to its goal. */
const MIN_ADVANCE_M = 1.5;

/** The timeout of a flight between two places. */
export const allowanceS = (from: Vec3, to: Vec3): number => 25 + 2 * distance(from, to);

/** One flight to one place, by any safe way through known space. */
export class PointToPointPilot {
  private goal: Vec3 = ZERO;
  private allowPartial = false;
  private leg: 'none' | 'partial' | 'complete' = 'none';
  private nearestM = Infinity;
  private retryAtS = 0;
  private waitEndsS = 0;
  private deadlineS = 0;

  constructor(private readonly navigator: Navigator) {}

  /**
   * With `allowPartial` the drone follows partial paths while the map grows. Without it, it fails unless the whole path
   * is known.
   */
  start(goal: Vec3, allowPartial: boolean, timeS: number): void {
    const { position } = this.navigator;
    this.navigator.hold();
    this.goal = goal;
    this.allowPartial = allowPartial;
    this.leg = 'none';
    this.nearestM = distance(position, goal);
    this.retryAtS = timeS;
    this.waitEndsS = Math.max(timeS, FIRST_MAP_S) + MAP_WAIT_S;
    this.deadlineS = timeS + allowanceS(position, goal);
  }

  /** Call once a tick. */
  update(timeS: number): FlightProgress {
    const { navigator, goal } = this;
    if (timeS > this.deadlineS) return this.fail();
    if (this.leg !== 'none') {
      if (navigator.state === 'flying') return 'flying';
      if (navigator.state === 'arrived' && this.leg === 'complete') return 'arrived';
      if (navigator.state === 'failed' && !this.allowPartial) return this.fail();
      if (navigator.state === 'arrived') this.waitEndsS = timeS + MAP_WAIT_S;
      this.leg = 'none';
    }
    if (timeS < this.retryAtS) return 'flying';
    this.retryAtS = timeS + RETRY_S;
    const path = navigator.plan(goal, { maxNodes: SEARCH_NODES });
    const shortM = path ? distance(path.waypoints[path.waypoints.length - 1], goal) : Infinity;
    if (path && (path.complete || (this.allowPartial && shortM < this.nearestM - MIN_ADVANCE_M))) {
      navigator.follow(path);
      this.leg = path.complete ? 'complete' : 'partial';
      if (!path.complete) this.nearestM = shortM;
      return 'flying';
    }
    return this.allowPartial && timeS < this.waitEndsS ? 'flying' : this.fail();
  }

  private fail(): FlightProgress {
    this.navigator.hold();
    return 'failed';
  }
}
