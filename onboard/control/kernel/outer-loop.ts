import {
  add,
  addScaled,
  length,
  lerp,
  limit,
  scale,
  subtract,
  vec,
  Vec,
  withZ,
  zero,
  zOf,
} from '../../../src/core/kernel/vector';
import { CONTROL_STEPS_PER_TICK, GRAVITY_MPS2, TICK_S } from '../../../src/protocol/constants';
import { HexarotorSpec } from '../../../src/protocol/kernel/specs';
import { Briefing } from '../../core/kernel/briefing';

/** Of a change in velocity, fed forward when the reference goes out unchanged. The controller's feedback does the rest. */
const DIRECT_SHARE = 0.7;
const MAX_DRIFT_M = 0.6;
/** The drift is corrected with a time constant of this many times the loop's whole delay, which keeps it damped. */
const DRIFT_DELAYS: f64 = 3;
const THRUST_LAG_S = 0.025;
/** A reference is for the end of the tick, and the controller reads it 0.1 s and 0.05 s before that. */
const SET_POINT_LEAD_S = 0.075;

/** Adds the newest item to a list of fixed length. */
function push(newestFirst: Vec[], item: Vec): void {
  for (let i = newestFirst.length - 1; i > 0; i--) newestFirst[i] = newestFirst[i - 1];
  newestFirst[0] = item;
}

/**
 * Turns a velocity reference into set-points, so that the real drone follows the same path a little later. It smooths
 * the reference so that no rotor saturates, cancels the flight controller's known biases, and corrects the drift that
 * wind leaves. As a Smith predictor, it lets a pilot plan as if there were no delay. `../outer-loop.ts` reads the first four fields.
 */
export class OuterLoop {
  /** What the drone will have once it has obeyed all that it was sent. */
  position: Vec = zero();
  velocity: Vec = zero();
  /** The last set-point. */
  wantedVelocity: Vec = zero();
  wantedAcceleration: Vec = zero();
  /** Without rotors or disturbances a drone does as it is told, and the reference goes out unchanged. */
  private readonly direct: bool;
  /** The latest references, and the latest smoothed ones, newest first. */
  private readonly references: Vec[];
  private readonly sent: Vec[];
  /** The smoothed reference that the drone was following at the end of the last tick. */
  private followed: Vec = zero();
  /** The part of the reference path that the drone has yet to fly. */
  private backlogM: Vec = zero();
  /** Where the drone would be if nothing pushed it, and how far it is from there. */
  private expected: Vec;
  private driftM: Vec = zero();
  /** A copy of the flight controller's sum of position errors. */
  private errorSums: Vec = zero();

  constructor(private readonly briefing: Briefing) {
    const envelope = briefing.envelope;
    this.direct = envelope.tiltLagS == 0;
    this.references = new Array<Vec>(envelope.smoothingTicks);
    this.sent = new Array<Vec>(i32(ceil(envelope.delayS / TICK_S)) + 3);
    this.expected = briefing.spec.start.rounded;
  }

  /** Call once a tick, to update `position` and `velocity`. */
  predict(): void {
    const position = this.briefing.percept.odometry.position;
    this.position = position;
    this.velocity = this.briefing.percept.odometry.velocity;
    if (this.direct) return;
    this.driftM = limit(subtract(position, this.expected), MAX_DRIFT_M);
    this.expected = subtract(position, this.driftM);
    const most = f32x4.splat(f32(this.briefing.roster.controller.positionSumLimit));
    this.errorSums = f32x4.pmin(
      f32x4.pmax(addScaled(this.errorSums, position, -CONTROL_STEPS_PER_TICK), f32x4.neg(most)),
      most,
    );
    this.position = add(position, this.backlogM);
    this.velocity = add(this.velocity, subtract(this.references[0], this.followed));
  }

  /** Call once a tick, with the velocity that the drone should have at the tick's end. */
  command(reference: Vec): void {
    const references = this.references;
    const before = references[0];
    push(references, reference);
    let sum = reference;
    for (let i = 1; i < references.length; i++) sum = add(sum, references[i]);
    const smoothed = scale(sum, 1.0 / references.length);
    push(this.sent, smoothed);
    if (this.direct) {
      this.wantedVelocity = smoothed;
      this.wantedAcceleration = scale(subtract(smoothed, this.sent[1]), DIRECT_SHARE / TICK_S);
      return;
    }

    const latencyS = this.briefing.envelope.latencyS;
    const tiltLagS = this.briefing.envelope.tiltLagS;
    const followed = this.sentAgo(latencyS + tiltLagS);
    const flownM = scale(add(followed, this.followed), TICK_S / 2);
    this.followed = followed;
    this.expected = add(this.expected, flownM);
    this.backlogM = subtract(addScaled(this.backlogM, add(reference, before), TICK_S / 2), flownM);

    // The body must tilt before it accelerates sideways, so that part leads, and the rest of the set-point waits for it.
    this.wantedAcceleration = withZ(this.accelerationAgo(0), zOf(this.accelerationAgo(tiltLagS - THRUST_LAG_S)));
    const driftGainPerS = 1 / (DRIFT_DELAYS * (latencyS + tiltLagS + TICK_S));
    this.wantedVelocity = addScaled(this.sentAgo(tiltLagS + SET_POINT_LEAD_S), this.driftM, -driftGainPerS);
    const hexarotor = this.briefing.hexarotor;
    if (hexarotor) this.cancelBiases(hexarotor);
    else this.wantedVelocity = limit(this.wantedVelocity, this.briefing.spec.flight.maxSpeedMps);
  }

  private sentAgo(seconds: f64): Vec {
    const ticks = max(0, seconds / TICK_S);
    return lerp(this.sent[i32(ticks)], this.sent[min(this.sent.length - 1, i32(ticks) + 1)], ticks - floor(ticks));
  }

  private accelerationAgo(seconds: f64): Vec {
    return scale(subtract(this.sentAgo(seconds), this.sentAgo(max(0, seconds) + TICK_S)), 1 / TICK_S);
  }

  /** The official controller misjudges the mass, knows of no drag, and pulls towards the origin by its error sum. */
  private cancelBiases(hexarotor: HexarotorSpec): void {
    const controller = this.briefing.roster.controller;
    const resisted = withZ(scale(this.wantedVelocity, this.briefing.spec.flight.dragPerS), GRAVITY_MPS2);
    const pushed = scale(add(this.wantedAcceleration, resisted), hexarotor.massKg / hexarotor.assumedMassKg);
    const given = add(
      vec(0, 0, controller.gravityMps2),
      f32x4.mul(controller.positionSumGains.rounded, this.errorSums),
    );
    this.wantedAcceleration = subtract(pushed, given);
    // A shorter velocity would switch the velocity loop off.
    if (length(this.wantedVelocity) <= 1.01 * controller.negligible)
      this.wantedVelocity = vec(0, 0, 1.01 * controller.negligible);
  }
}
