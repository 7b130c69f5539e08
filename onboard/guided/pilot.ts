import { radians } from '../../src/core/scalar.js';
import {
  add,
  addScaled,
  cross,
  dot,
  length,
  limit,
  normalize,
  scale,
  subtract,
  ZERO,
  type Vec3,
} from '../../src/core/vector.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { FlightIntent } from '../../src/protocol/policy.js';
import { TICK_S, type DroneSpec } from '../../src/protocol/specs.js';
import { AimPredictor } from '../control/aim-predictor.js';
import { OuterLoop } from '../control/outer-loop.js';
import { aimAt } from '../inspection/gimbal-servo.js';
import { MIN_HEIGHT_M } from '../navigation/clearance.js';
import { CollisionAvoidance, hasTakenOff, takeOffVelocity } from '../navigation/collision-avoidance.js';
import { envelopeOf, type Envelope } from '../navigation/envelope.js';
import { hindranceOf, type Steering } from '../navigation/hindrance.js';
import type { WorldModel } from '../world-model.js';
import { FreeSpace } from './free-space.js';
import { Trail } from './trail.js';

/** The speed for each metre to the goal. */
const APPROACH_PER_S = 1.6;
/** A drone that is told to hurry flies at its top speed for this many ticks, and then slows down for the goal. */
const HURRY_TICKS = 5;
const HURRY_PER_S = 3 * APPROACH_PER_S;
const TIGHT_SPEED_MPS = 2.8;
const TRAIL_SPEED_MPS = 1;
/** A velocity is chosen for this share of the acceleration, so that the test of it, at the full one, mostly passes. */
const BRAKING_SHARE = 0.8;
/** A drone slides only if that gains this share more than going straight. */
const SLIDE_GAIN = 1.15;
/** The sine and cosine of each angle by which a drone turns aside to slide, and of each side that it can turn to. */
const SLIDES = [25, 50, 72].map((deg) => [Math.sin(radians(deg)), Math.cos(radians(deg))]);
const SIDES = [0, 180, 45, 135, 90, 225, 315, 270].map((deg) => [Math.sin(radians(deg)), Math.cos(radians(deg))]);

/**
 * What a commercial drone does for its pilot. It takes off, flies straight towards a goal, slides along what is in the
 * way, and holds the camera on a spot. It only ever takes a velocity from which it can stop in space that its map shows
 * to be safe, or else goes back along its own trail. It searches no path.
 */
export class GuidedPilot {
  /** Where to fly to, and where to look, in the world frame. */
  goal: Vec3;
  spot: Vec3;
  readonly freeSpace: FreeSpace;
  private readonly spec: DroneSpec;
  private readonly envelope: Envelope;
  private readonly outerLoop: OuterLoop;
  private readonly predictor: AimPredictor;
  private readonly neighbors: CollisionAvoidance;
  private readonly trail = new Trail();
  private reference: Vec3 = ZERO;
  private position: Vec3;
  private steering: Steering = [ZERO, ZERO, ZERO];
  private takingOff = true;
  private onTrail = false;
  private hurryTicks = 0;

  constructor({ briefing, spec, airspace }: WorldModel) {
    const { start, startYawRad } = (this.spec = spec);
    this.envelope = envelopeOf(briefing);
    this.freeSpace = new FreeSpace(airspace, briefing);
    this.outerLoop = new OuterLoop(briefing);
    this.predictor = new AimPredictor(briefing);
    this.neighbors = new CollisionAvoidance(briefing, this.envelope.delayS);
    this.goal = this.position = start;
    this.spot = add(start, [10 * Math.cos(startYawRad), 10 * Math.sin(startYawRad), 0]);
  }

  /** Its goal, and what held back the last command. */
  get intent(): FlightIntent {
    const heldBy = this.takingOff ? 'take-off' : hindranceOf(this.freeSpace.checker, this.position, this.steering);
    return { goal: this.goal, heldBy };
  }

  /** Lets the drone reach its top speed, which a near goal would not. */
  hurry(wanted: boolean): void {
    this.hurryTicks = wanted ? HURRY_TICKS : 0;
  }

  /** Call once a tick. */
  command(percept: Percept): Command {
    const { envelope } = this;
    const { position, velocity: present } = this.outerLoop.predict(percept.odometry);
    this.position = position;
    this.neighbors.update(percept);
    this.takingOff &&= !hasTakenOff(this.spec.start, position);
    const wanted = this.takingOff
      ? takeOffVelocity(this.spec.start, position, this.neighbors)
      : this.safeVelocity(position, present);
    this.reference = limit(this.slew(wanted), envelope.topSpeedMps);
    const { velocity, acceleration } = this.outerLoop.command(this.reference);
    const aim = aimAt(this.spot, this.predictor.predict(percept), this.spec, envelope.yawRateStepRadPerS);
    this.predictor.record(aim);
    return { flight: { velocity, acceleration, yawRad: aim.yawRad }, gimbal: aim.gimbal, trigger: true };
  }

  private safeVelocity(position: Vec3, present: Vec3): Vec3 {
    const { goal, trail } = this;
    const offset = subtract([goal[0], goal[1], Math.max(goal[2], MIN_HEIGHT_M)], position);
    const gainPerS = this.hurryTicks-- > 0 ? HURRY_PER_S : APPROACH_PER_S;
    const straight = limit(scale(offset, gainPerS), this.envelope.topSpeedMps);
    const wanted = limit(this.neighbors.avoid(position, straight), this.envelope.topSpeedMps);
    const free = this.slide(position, wanted);
    const back = this.alongTrail(position, wanted, free);
    if (this.onTrail && !back) trail.resume(position);
    this.onTrail = back !== null;
    // Going back along the trail is slow for want of another way, but it is progress.
    if (back) this.steering = [back, back, back];
    if (back) return back;
    trail.extend(position);
    const safe = [free, scale(free, 0.5)].find((velocity) => this.canStopFrom(position, present, velocity)) ?? ZERO;
    this.steering = [straight, wanted, safe];
    return [safe[0], safe[1], Math.max(safe[2], 2 * (MIN_HEIGHT_M - position[2]))];
  }

  /** Of the velocities that the free space allows, straight or turned aside, the one that gains most along `wanted`. */
  private slide(position: Vec3, wanted: Vec3): Vec3 {
    const wantedMps = length(wanted);
    if (wantedMps < 0.01) return ZERO;
    const ahead = scale(wanted, 1 / wantedMps);
    let gainMps = this.allowedMps(position, ahead, wantedMps, BRAKING_SHARE);
    let best = scale(ahead, gainMps);
    if (gainMps * SLIDE_GAIN >= wantedMps) return best;
    const right = Math.abs(ahead[2]) > 0.99 ? ([1, 0, 0] as const) : normalize(cross(ahead, [0, 0, 1]));
    const up = cross(right, ahead);
    gainMps *= SLIDE_GAIN;
    for (const [sin, cos] of SLIDES) {
      for (const [rise, turn] of SIDES) {
        if (wantedMps * cos * cos <= gainMps) return best;
        const direction = addScaled(addScaled(scale(ahead, cos), right, sin * turn), up, sin * rise);
        const speedMps = this.allowedMps(position, direction, wantedMps * cos, BRAKING_SHARE);
        if (speedMps * cos <= gainMps || !this.neighbors.allows(position, scale(direction, speedMps))) continue;
        gainMps = speedMps * cos;
        best = scale(direction, speedMps);
      }
    }
    return best;
  }

  /** A velocity along the trail, where that gains more along `wanted` than `free` does. */
  private alongTrail(position: Vec3, wanted: Vec3, free: Vec3): Vec3 | null {
    const ahead = normalize(wanted);
    const speedMps = Math.min(TRAIL_SPEED_MPS, length(wanted));
    if (dot(free, ahead) >= speedMps / 2 || length(this.reference) > 1.5 * TRAIL_SPEED_MPS) return null;
    const hop = this.trail.hop(position, ahead);
    const velocity = hop && limit(scale(hop, APPROACH_PER_S), speedMps);
    return velocity && dot(velocity, ahead) > dot(free, ahead) && this.neighbors.allows(position, velocity)
      ? velocity
      : null;
  }

  /** The greatest speed along a unit direction, up to `mostMps`, from which the drone can stop in time. */
  private allowedMps(position: Vec3, direction: Vec3, mostMps: number, brakingShare: number): number {
    const brakingMps2 = brakingShare * this.envelope.accelerationMps2;
    const lagMps = brakingMps2 * this.envelope.reactionS;
    const stopM = (mostMps * (lagMps + mostMps / 2)) / brakingMps2;
    const { clearM, passableM } = this.freeSpace.reach(position, direction[0], direction[1], direction[2], stopM);
    if (clearM === stopM) return mostMps;
    const stoppableMps = (gapM: number): number => Math.sqrt(lagMps * lagMps + 2 * brakingMps2 * gapM) - lagMps;
    return Math.max(stoppableMps(clearM), Math.min(TIGHT_SPEED_MPS * brakingShare, stoppableMps(passableM)));
  }

  private canStopFrom(position: Vec3, present: Vec3, wanted: Vec3): boolean {
    // The drone lags its reference, so it is the real velocity that changes by this tick's step.
    const velocity = addScaled(this.slew(wanted), subtract(present, this.reference), 0.5);
    const speedMps = length(velocity);
    return speedMps < 0.05 || this.allowedMps(position, scale(velocity, 1 / speedMps), speedMps, 1) > speedMps - 0.01;
  }

  private slew(wanted: Vec3): Vec3 {
    return add(this.reference, limit(subtract(wanted, this.reference), this.envelope.accelerationMps2 * TICK_S));
  }
}
