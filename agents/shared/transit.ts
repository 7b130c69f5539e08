import { distance, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Navigator } from '../../onboard/navigation/navigator.js';

export type Progress = 'flying' | 'arrived' | 'failed';

const SEARCH_NODES = 5000;
const RETRY_S = 1.5;
/** How long a venture waits for the map to open a way. */
const PATIENCE_S = 4;
/** Until its LiDAR has swung to and fro, an explorer knows too little to judge that there is no way. */
const FIRST_MAP_S = 10;
/** A path that ends short must bring the drone this much nearer to its goal. */
const MIN_ADVANCE_M = 1.5;

/** The time after which a flight is given up, however busy the drone may seem. */
export const allowanceS = (from: Vec3, to: Vec3): number => 25 + 2 * distance(from, to);

/** One flight to one place, by any safe way through known space. */
export class Transit {
  private goal: Vec3 = ZERO;
  private venture = false;
  private leg: 'none' | 'partial' | 'complete' = 'none';
  private nearestM = Infinity;
  private retryAtS = 0;
  private patienceEndsS = 0;
  private deadlineS = 0;

  constructor(private readonly navigator: Navigator) {}

  /** A venture sets out before the whole way is known. Any other flight fails if it is not. */
  start(goal: Vec3, venture: boolean, timeS: number): void {
    const { position } = this.navigator;
    this.navigator.hold();
    this.goal = goal;
    this.venture = venture;
    this.leg = 'none';
    this.nearestM = distance(position, goal);
    this.retryAtS = timeS;
    this.patienceEndsS = Math.max(timeS, FIRST_MAP_S) + PATIENCE_S;
    this.deadlineS = timeS + allowanceS(position, goal);
  }

  /** Call once a tick. */
  update(timeS: number): Progress {
    const { navigator, goal } = this;
    if (timeS > this.deadlineS) return this.fail();
    if (this.leg !== 'none') {
      if (navigator.state === 'flying') return 'flying';
      if (navigator.state === 'arrived' && this.leg === 'complete') return 'arrived';
      if (navigator.state === 'failed' && !this.venture) return this.fail();
      if (navigator.state === 'arrived') this.patienceEndsS = timeS + PATIENCE_S;
      this.leg = 'none';
    }
    if (timeS < this.retryAtS) return 'flying';
    this.retryAtS = timeS + RETRY_S;
    const path = navigator.plan(goal, { maxNodes: SEARCH_NODES });
    const shortM = path ? distance(path.waypoints[path.waypoints.length - 1], goal) : Infinity;
    if (path && (path.complete || (this.venture && shortM < this.nearestM - MIN_ADVANCE_M))) {
      navigator.follow(path);
      this.leg = path.complete ? 'complete' : 'partial';
      if (!path.complete) this.nearestM = shortM;
      return 'flying';
    }
    return this.venture && timeS < this.patienceEndsS ? 'flying' : this.fail();
  }

  private fail(): Progress {
    this.navigator.hold();
    return 'failed';
  }
}
