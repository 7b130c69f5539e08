import { cellCount, type Grid } from '../../onboard/core/grid.js';
import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import {
  BaselineDrone,
  bodyPointing,
  headingFor,
  pitchFor,
  type Intent,
  type Pointing,
} from '../shared/baseline-drone.js';
import { ORDERS_S, ordersFor, ordersIn, type TeamOrders } from '../shared/teams.js';
import { starOrders } from './routing.js';
import type { StarSettings } from './settings.js';
import { SplinePilot, type MotionLimits } from './spline.js';
import { ClusterViewpointCache, viewpointFor, type ClusterViewpoint } from './viewpoints.js';

/** The note of an explorer that has explored all its boxes. Every other note is an inspected voxel. */
export const EXPLORED = -1;
/** A viewpoint is dropped when less than this share of its cluster is left to see. */
const LEFT_SHARE = 0.3;
const REVIEW_S = 1;
const RETRY_S = 2;
/** The turn to a viewpoint's heading is timed to end this long before the trajectory, which is left early. */
const TURN_LEAD_S = 1.5;
const MIN_TURN_S = 0.7;

/** What explorers and photographers of team STAR share: clusters, their viewpoints, and smooth flight between them. */
export abstract class StarDrone extends BaselineDrone {
  protected readonly limits: MotionLimits;
  protected readonly clusters: ClusterViewpointCache;
  /** The cells that need no more visits. */
  protected readonly settled: Uint8Array;
  protected readonly grid: Grid;
  private readonly pilot: SplinePilot;
  private orders: TeamOrders | null = null;
  private tour: ClusterViewpoint[] = [];
  private target: ClusterViewpoint | null = null;
  private reviewAtS = 0;
  private planAtS = 0;

  constructor(
    briefing: Briefing,
    protected readonly settings: StarSettings,
  ) {
    super(briefing);
    const explores = this.spec.lidar !== null;
    this.limits = {
      speedMps: Math.min(
        this.navigator.topSpeedMps,
        explores ? settings.explorerSpeedMps : settings.photographerSpeedMps,
      ),
      accelerationMps2: explores ? settings.explorerAccelerationMps2 : settings.photographerAccelerationMps2,
      yawRateRadPerS: radians(settings.maxYawRateDegPerS),
    };
    this.grid = explores ? this.sharedMap.airspace.grid : this.map.grid;
    this.clusters = new ClusterViewpointCache(this.grid, explores ? settings.frontierRadiusM : settings.surfaceRadiusM);
    this.settled = new Uint8Array(cellCount(this.grid));
    this.pilot = new SplinePilot(this.navigator, this.limits);
  }

  /** The viewpoints to visit next, in order. */
  protected abstract plan(orders: TeamOrders, percept: Percept): ClusterViewpoint[];

  /** Called in each tick in which there is no viewpoint to fly to. */
  protected abstract idle(orders: TeamOrders, percept: Percept): void;

  /** Whether a cell has yet to be seen. */
  protected abstract isOpen(cell: number): boolean;

  protected settle(cell: number): void {
    this.settled[cell] = 1;
  }

  protected override listen(percept: Percept): void {
    if (this.orders) return;
    // The orders follow from the briefing, so a drone out of the station's sight can work them out.
    const late = percept.timeS >= ORDERS_S;
    const all = ordersIn(percept) ?? (late ? starOrders(this.briefing, this.settings.cubicMPerM) : null);
    this.orders = all && ordersFor(this.index, all);
  }

  protected decide(percept: Percept): Intent {
    const { orders, pilot } = this;
    if (!orders) return { speedMps: this.limits.speedMps };
    if (this.target && !this.pursue(this.target, percept)) this.target = null;
    if (!this.target) this.startNextLeg(orders, percept);
    if (this.target) return { speedMps: pilot.speedMps, pointing: this.turnTo(this.target, percept) };
    this.idle(orders, percept);
    return { speedMps: this.limits.speedMps };
  }

  /** The viewpoints that are worth a visit, for the clusters of some cells. */
  protected viewpointsOf(cells: readonly number[], timeS: number): ClusterViewpoint[] {
    const { grid, navigator, spec, settings } = this;
    return this.clusters
      .update(cells, timeS, (cluster) => viewpointFor(cluster, grid, navigator.clearance, spec, settings))
      .filter((viewpoint) => this.isWorthwhile(viewpoint));
  }

  private isWorthwhile({ cells }: ClusterViewpoint): boolean {
    let open = 0;
    for (const cell of cells) if (this.isOpen(cell)) open++;
    return open >= LEFT_SHARE * cells.length;
  }

  /**
   * Returns whether the drone is still on its way. On arrival or failure, the viewpoint's cells are marked as settled.
   */
  private pursue(target: ClusterViewpoint, percept: Percept): boolean {
    if (this.pilot.update(percept) !== 'flying') {
      for (const cell of target.cells) this.settle(cell);
    } else if (percept.timeS < this.reviewAtS) {
      return true;
    } else {
      this.reviewAtS = percept.timeS + REVIEW_S;
      if (this.isWorthwhile(target)) return true;
    }
    this.navigator.hold();
    return false;
  }

  private startNextLeg(orders: TeamOrders, percept: Percept): void {
    const { timeS } = percept;
    this.tour = this.tour.filter((viewpoint) => this.isWorthwhile(viewpoint));
    if (this.tour.length === 0 && timeS >= this.planAtS) {
      this.tour = this.plan(orders, percept);
      if (this.tour.length === 0) this.planAtS = timeS + RETRY_S;
    }
    const next = this.tour.shift();
    if (!next) return;
    if (this.pilot.start(next.position, percept)) {
      this.target = next;
      this.reviewAtS = timeS + REVIEW_S;
      this.pilot.update(percept);
    } else {
      for (const cell of next.cells) this.settled[cell] = 1;
    }
  }

  /** The turn is spread over the whole flight, so the camera is always sweeping. */
  private turnTo({ direction }: ClusterViewpoint, { odometry: { yawRad }, timeS }: Percept): Pointing {
    const { yawRateRadPerS } = this.limits;
    const leftS = Math.max(MIN_TURN_S, this.pilot.timeToGoS(timeS) - TURN_LEAD_S);
    const turn = clamp(wrapAngle(headingFor(direction, yawRad) - yawRad) / leftS, -yawRateRadPerS, yawRateRadPerS);
    const rate = radians(this.settings.spinDegPerS) || turn;
    return bodyPointing(wrapAngle(yawRad + rate / this.spec.flight.yawGainPerS), pitchFor(direction, this.spec.camera));
  }
}
