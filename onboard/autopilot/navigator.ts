import { radians } from '../../src/core/scalar.js';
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
import type { FlightCommand } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { FlightIntent } from '../../src/protocol/policy.js';
import { TICK_S } from '../../src/protocol/specs.js';
import { ClearanceChecker } from '../control/clearance.js';
import { CollisionAvoidance } from '../control/collision-avoidance.js';
import { hindranceOf, type Steering } from '../control/hindrance.js';
import { OuterLoop } from '../control/outer-loop.js';
import { pathLengthM, PathPlanner, type Path, type SearchLimits } from '../control/path-search.js';
import type { Envelope } from '../core/envelope.js';
import { MIN_HEIGHT_M, TIGHT_SPEED_MPS, tightFactorOf } from '../core/limits.js';
import type { NavigationGrid } from '../map/navigation-grid.js';

/** `failed`: there is no path, or the drone has stopped making progress. */
export type NavigationState = 'takingOff' | 'holding' | 'flying' | 'arrived' | 'failed';

const STALL_S = 3;
/** A neighbour whose hull is this near may be what holds a drone up. */
const CROWDED_M = 2;
const TURNS_RAD = [0, -45, 45, -90, 90, -135].map(radians);
const DEFAULT_SEARCH: SearchLimits = { maxNodes: 4000, optimistic: false };
/** A waypoint is passed within this distance, and the drone may run on by about as much. */
const CORNER_M = 0.35;
/** Before a passage that leaves no room for that, it lines up with this gain and this much look-ahead. */
const LINE_UP_PER_S = 2;
const LINE_UP_LEAD_S = 0.35;

/** Takes off, and then flies to goals through known space, clear of structures and neighbours. */
export class Navigator {
  readonly clearance: ClearanceChecker;
  readonly topSpeedMps: number;
  state: NavigationState = 'takingOff';
  /** Where the drone will be once it has obeyed the commands that are on their way. */
  position: Vec3;
  readonly envelope: Envelope;
  readonly outerLoop: OuterLoop;
  private readonly avoidance: CollisionAvoidance;
  readonly planner: PathPlanner;
  readonly accelerationMps2: number;
  private goal: Vec3;
  private waypoints: Vec3[] = [];
  private velocity: Vec3 = ZERO;
  /** The velocity last commanded. */
  private reference: Vec3 = ZERO;
  private steering: Steering = [ZERO, ZERO, ZERO];
  private timeS = 0;
  private plannedAtS = 0;
  private progress: { position: Vec3; atS: number };

  constructor(airspace: NavigationGrid) {
    const { onboard } = airspace;
    const { spec, envelope } = onboard;
    this.envelope = envelope;
    ({ topSpeedMps: this.topSpeedMps, accelerationMps2: this.accelerationMps2 } = envelope);
    this.outerLoop = new OuterLoop(onboard);
    this.clearance = new ClearanceChecker(airspace);
    this.planner = new PathPlanner(this.clearance);
    this.avoidance = new CollisionAvoidance(onboard);
    this.position = this.goal = spec.start;
    this.progress = { position: spec.start, atS: 0 };
  }

  /** The end of the path, and what held back the last command. */
  get intent(): FlightIntent {
    const { state, goal } = this;
    if (state === 'takingOff') return { goal: null, heldBy: 'take-off' };
    if (state === 'failed') return { goal, heldBy: 'no route' };
    return {
      goal: state === 'holding' ? null : goal,
      heldBy: hindranceOf(this.clearance, this.position, this.steering),
    };
  }

  get nextWaypoint(): Vec3 | undefined {
    return this.waypoints.at(0);
  }

  /** The length of path still to fly. */
  get remainingM(): number {
    return pathLengthM(this.position, this.waypoints);
  }

  /** The length of open air that takes as long to fly as a path, whose tight parts are flown slowly. */
  openLengthM(waypoints: readonly Vec3[], tightCaution = 1): number {
    const factor = tightCaution * this.tightFactor;
    return waypoints.reduce(
      (sumM, to, i) => sumM + this.planner.openLengthM(waypoints[i - 1] ?? this.position, to, factor),
      0,
    );
  }

  /** How many times longer a metre takes in tight space than on an average flight. */
  get tightFactor(): number {
    return tightFactorOf(this.topSpeedMps);
  }

  /** Call once a tick, before anything else. */
  observe(percept: Percept): void {
    const { onboard } = this.clearance;
    onboard.port.load(percept, true);
    ({ position: this.position, velocity: this.velocity } = this.outerLoop.predict());
    this.timeS = percept.timeS;
    this.avoidance.update();
    if (this.state === 'takingOff' && onboard.isAloft(this.position[2])) this.state = 'holding';
    if (this.state !== 'takingOff') this.planner.extendTrail(this.position);
  }

  /** A path from here, which may end short of the goal. Null if the drone cannot move yet. */
  plan(goal: Vec3, limits: Partial<SearchLimits> = {}): Path | null {
    if (this.state === 'takingOff') return null;
    return this.planner.plan(this.position, goal, { ...DEFAULT_SEARCH, ...limits });
  }

  follow(path: Path): void {
    if (this.state !== 'flying') this.progress = { position: this.position, atS: this.timeS };
    this.waypoints = [...path.waypoints];
    this.goal = path.waypoints[path.waypoints.length - 1];
    this.plannedAtS = this.timeS;
    this.state = 'flying';
  }

  hold(): void {
    if (this.state !== 'takingOff') this.end('holding');
  }

  /** This tick's set-point. Call once a tick. */
  command(speedMps = this.topSpeedMps): FlightCommand {
    if (this.state === 'takingOff') return this.steerTo(this.avoidance.takeOffVelocity(this.position));
    if (this.state === 'flying') this.advance();
    const wanted = this.state === 'flying' ? this.pursue(Math.min(speedMps, this.topSpeedMps)) : ZERO;
    const [x, y, z] = limit(this.avoidance.avoid(this.position, wanted), this.topSpeedMps);
    const velocity: Vec3 = [x, y, Math.max(z, 2 * (MIN_HEIGHT_M - this.position[2]))];
    // The drone only ever takes a velocity from which it can still stop in safe space.
    const candidates = [velocity, scale(velocity, 0.5), limit(velocity, TIGHT_SPEED_MPS / 2)];
    const taken = candidates.find((each) => this.canStopFrom(this.slew(each))) ?? this.wayRound(wanted) ?? ZERO;
    this.steering = [wanted, velocity, taken];
    return this.steerTo(taken);
  }

  /**
   * Where a wall blocks the avoidance velocity, the first safe horizontal one at an angle to the wanted one, right
   * first.
   */
  private wayRound([x, y]: Vec3): Vec3 | undefined {
    if (this.avoidance.gapM(this.position) > CROWDED_M || (x === 0 && y === 0)) return undefined;
    return TURNS_RAD.map((turnRad): Vec3 => {
      const headingRad = Math.atan2(y, x) + turnRad;
      return scale([Math.cos(headingRad), Math.sin(headingRad), 0], TIGHT_SPEED_MPS / 2);
    }).find((velocity) => this.avoidance.allows(this.position, velocity) && this.canStopFrom(this.slew(velocity)));
  }

  private end(state: NavigationState): void {
    this.waypoints = [];
    this.state = state;
  }

  /** Drops the waypoints that are passed, and replans if the next is no longer safely reachable. */
  private advance(): void {
    const { waypoints, position, clearance } = this;
    while (waypoints.length > 1) {
      const passed =
        (distance(position, waypoints[0]) <= CORNER_M && (!this.nearsNarrowTurn() || this.isLinedUp())) ||
        clearance.isClearSegment(position, waypoints[1]) ||
        // A neighbour may sit on the waypoint itself.
        (this.avoidance.gapM(waypoints[0]) < CROWDED_M && clearance.isTightSegment(position, waypoints[1]));
      if (!passed) break;
      waypoints.shift();
    }
    if (waypoints.length === 1 && distance(position, waypoints[0]) < 0.4) return this.end('arrived');
    if (distance(position, this.progress.position) > 1) this.progress = { position, atS: this.timeS };
    if (this.timeS - this.progress.atS > STALL_S) return this.end('failed');
    if (this.timeS - this.plannedAtS < 0.5) return;
    this.plannedAtS = this.timeS;
    const next = waypoints[0];
    if (clearance.isClearSegment(position, next)) return;
    if (distance(position, next) < 8 * clearance.airspace.grid.cellM && clearance.isTightSegment(position, next))
      return;
    const path = this.plan(this.goal);
    if (path?.complete) this.follow(path);
    else this.end('failed');
  }

  /** Whether the next waypoint is near, and the leg after it too narrow to be entered from beside its line. */
  private nearsNarrowTurn(): boolean {
    const { position, waypoints, clearance } = this;
    const [corner, next] = waypoints;
    if (!next || distance(position, corner) > 2 || clearance.isClearSegment(corner, next)) return false;
    const beside = scale(normalize(subtract(corner, position)), CORNER_M);
    const fits = (from: Vec3): boolean => clearance.isTightSegment(from, next);
    return fits(corner) && !(fits(add(corner, beside)) && fits(subtract(corner, beside)));
  }

  /** Whether the leg after the next waypoint can be flown from here, and from where the drone is drifting. */
  private isLinedUp(): boolean {
    const { position, velocity, waypoints, clearance } = this;
    const places = [position, addScaled(position, velocity, LINE_UP_LEAD_S)];
    return places.every((place) => clearance.isTightSegment(place, waypoints[1]));
  }

  /** The velocity towards the next waypoint, slowed for the corner there and for the end of the path. */
  private pursue(speedMps: number): Vec3 {
    const { position, waypoints } = this;
    const offset = subtract(waypoints[0], position);
    if (this.nearsNarrowTurn()) {
      const leftM = addScaled(offset, this.velocity, -LINE_UP_LEAD_S);
      return limit(scale(leftM, LINE_UP_PER_S), Math.min(speedMps, TIGHT_SPEED_MPS));
    }
    const heading = normalize(offset);
    let exitMps = 0;
    if (waypoints.length > 1) {
      const straightness = Math.max(0, dot(heading, normalize(subtract(waypoints[1], waypoints[0]))));
      const stoppable = Math.sqrt(this.accelerationMps2 * (this.remainingM - length(offset)));
      exitMps = Math.min(stoppable, 0.7 + speedMps * straightness * straightness);
    }
    const approachMps = Math.sqrt(exitMps * exitMps + 1.3 * this.accelerationMps2 * length(offset));
    const inClearSpace = this.clearance.isClear(position[0], position[1], position[2]);
    return scale(
      heading,
      Math.min(
        inClearSpace ? speedMps : Math.min(speedMps, TIGHT_SPEED_MPS),
        approachMps,
        exitMps + 3 * length(offset),
      ),
    );
  }

  private slew(wanted: Vec3): Vec3 {
    return add(this.reference, limit(subtract(wanted, this.reference), this.accelerationMps2 * TICK_S));
  }

  private canStopFrom(next: Vec3): boolean {
    // The drone lags its reference, so it is the real velocity that changes by this tick's step.
    const velocity = addScaled(next, subtract(this.velocity, this.reference), 0.5);
    const speed = length(velocity);
    if (speed < 0.05) return true;
    const stop = addScaled(this.position, velocity, this.envelope.reactionS + speed / (2 * this.accelerationMps2));
    if (this.clearance.isClearSegment(this.position, stop)) return true;
    return speed <= 1.15 * TIGHT_SPEED_MPS && this.clearance.isTightSegment(this.position, stop);
  }

  private steerTo(wanted: Vec3): FlightCommand {
    this.reference = limit(this.slew(wanted), this.topSpeedMps);
    return this.outerLoop.command(this.reference);
  }
}
