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
} from '../../core/vector.js';
import type { FlightCommand } from '../../protocol/command.js';
import type { Percept } from '../../protocol/percept.js';
import { ownSpec, type Briefing } from '../../protocol/policy.js';
import { TICK_S } from '../../protocol/specs.js';
import type { Airspace } from '../map/airspace.js';
import { Clearance, MIN_HEIGHT_M } from './clearance.js';
import { envelopeOf } from './envelope.js';
import { findPath, pathLengthM, type Path, type SearchLimits } from './path-search.js';
import { Traffic } from './traffic.js';

/** `failed`: there is no path, or the drone has stopped making progress. */
export type NavigationState = 'takingOff' | 'holding' | 'flying' | 'arrived' | 'failed';

/** A drone climbs this far blind, straight up from its start. */
const TAKEOFF_HEIGHT_M = 0.9;
const TIGHT_SPEED_MPS = 1.8;
const STALL_S = 3;
const DEFAULT_SEARCH_NODES = 4000;

/** Takes off, and then flies to goals through known space, clear of structures and neighbours. */
export class Navigator {
  readonly clearance: Clearance;
  readonly topSpeedMps: number;
  state: NavigationState = 'takingOff';
  position: Vec3;
  private readonly traffic: Traffic;
  private readonly start: Vec3;
  readonly accelerationMps2: number;
  private readonly reactionS: number;
  private goal: Vec3;
  private waypoints: Vec3[] = [];
  private velocity: Vec3 = ZERO;
  /** The velocity last commanded. */
  private reference: Vec3 = ZERO;
  private timeS = 0;
  private plannedAtS = 0;
  private progress: { position: Vec3; atS: number };

  constructor(briefing: Briefing, airspace: Airspace) {
    const spec = ownSpec(briefing);
    ({
      topSpeedMps: this.topSpeedMps,
      accelerationMps2: this.accelerationMps2,
      reactionS: this.reactionS,
    } = envelopeOf(briefing));
    this.clearance = new Clearance(airspace, briefing);
    this.traffic = new Traffic(briefing);
    this.start = this.position = this.goal = spec.start;
    this.progress = { position: spec.start, atS: 0 };
  }

  /** The length of path still to fly. */
  get remainingM(): number {
    return pathLengthM(this.position, this.waypoints);
  }

  /** Call once a tick, before anything else. */
  observe(percept: Percept): void {
    this.position = percept.odometry.position;
    this.velocity = percept.odometry.velocity;
    this.timeS = percept.timeS;
    this.traffic.update(percept);
    if (this.state === 'takingOff' && this.position[2] > this.start[2] + 0.8 * TAKEOFF_HEIGHT_M) this.state = 'holding';
  }

  /** A path from here, which may end short of the goal. Null if the drone cannot move yet. */
  plan(goal: Vec3, { maxNodes = DEFAULT_SEARCH_NODES, hopeful = false }: Partial<SearchLimits> = {}): Path | null {
    if (this.state === 'takingOff') return null;
    return findPath(this.clearance, this.position, [goal[0], goal[1], Math.max(goal[2], MIN_HEIGHT_M)], {
      maxNodes,
      hopeful,
    });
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
    if (this.state === 'takingOff') return this.steerTo(this.climb());
    if (this.state === 'flying') this.advance();
    const wanted = this.state === 'flying' ? this.pursue(Math.min(speedMps, this.topSpeedMps)) : ZERO;
    const [x, y, z] = limit(this.traffic.avoid(this.position, wanted), this.topSpeedMps);
    const velocity: Vec3 = [x, y, Math.max(z, 2 * (MIN_HEIGHT_M - this.position[2]))];
    // The drone only ever takes a velocity from which it can still stop in safe space.
    for (const option of [velocity, scale(velocity, 0.5), limit(velocity, TIGHT_SPEED_MPS / 2)]) {
      if (this.canStopFrom(this.slew(option))) return this.steerTo(option);
    }
    return this.steerTo(ZERO);
  }

  private end(state: NavigationState): void {
    this.waypoints = [];
    this.state = state;
  }

  /** Drones that start very near each other slide apart before they rise. */
  private climb(): Vec3 {
    const heightM = this.traffic.gapM(this.position) > 0.25 ? TAKEOFF_HEIGHT_M : 0.2;
    const [x, y] = limit(this.traffic.avoid(this.position, ZERO), 0.6);
    const slides = heightM < TAKEOFF_HEIGHT_M;
    return [slides ? x : 0, slides ? y : 0, 2.5 * (this.start[2] + heightM - this.position[2])];
  }

  /** Moves on along the path, and plans anew where the map or a detour has spoilt it. */
  private advance(): void {
    const { waypoints, position, clearance } = this;
    while (waypoints.length > 1) {
      if (distance(position, waypoints[0]) > 0.35 && !clearance.isRoomySegment(position, waypoints[1])) break;
      waypoints.shift();
    }
    if (waypoints.length === 1 && distance(position, waypoints[0]) < 0.4) return this.end('arrived');
    if (distance(position, this.progress.position) > 1) this.progress = { position, atS: this.timeS };
    if (this.timeS - this.progress.atS > STALL_S) return this.end('failed');
    if (this.timeS - this.plannedAtS < 0.5) return;
    this.plannedAtS = this.timeS;
    const next = waypoints[0];
    if (clearance.isRoomySegment(position, next)) return;
    if (distance(position, next) < 3 * clearance.airspace.grid.cellM && clearance.isTightSegment(position, next))
      return;
    const path = this.plan(this.goal);
    if (path?.complete) this.follow(path);
    else this.end('failed');
  }

  private pursue(speedMps: number): Vec3 {
    const { position, waypoints } = this;
    const offset = subtract(waypoints[0], position);
    const heading = normalize(offset);
    let exitMps = 0;
    if (waypoints.length > 1) {
      const straightness = Math.max(0, dot(heading, normalize(subtract(waypoints[1], waypoints[0]))));
      const stoppable = Math.sqrt(this.accelerationMps2 * (this.remainingM - length(offset)));
      exitMps = Math.min(stoppable, 0.7 + speedMps * straightness * straightness);
    }
    const approachMps = Math.sqrt(exitMps * exitMps + 1.3 * this.accelerationMps2 * length(offset));
    const roomy = this.clearance.isRoomy(position[0], position[1], position[2]);
    return scale(
      heading,
      Math.min(roomy ? speedMps : Math.min(speedMps, TIGHT_SPEED_MPS), approachMps, exitMps + 3 * length(offset)),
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
    const stop = addScaled(this.position, velocity, this.reactionS + speed / (2 * this.accelerationMps2));
    if (this.clearance.isRoomySegment(this.position, stop)) return true;
    return speed <= 1.15 * TIGHT_SPEED_MPS && this.clearance.isTightSegment(this.position, stop);
  }

  private steerTo(wanted: Vec3): FlightCommand {
    const velocity = limit(this.slew(wanted), this.topSpeedMps);
    const acceleration = scale(subtract(velocity, this.reference), 0.7 / TICK_S);
    this.reference = velocity;
    return { velocity, acceleration };
  }
}
