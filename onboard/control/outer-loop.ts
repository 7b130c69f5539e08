import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import { add, addScaled, length, lerp, limit, scale, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { FlightCommand } from '../../src/protocol/command.js';
import { FLIGHT_CONTROLLER, type HexarotorSpec } from '../../src/protocol/hexarotor.js';
import type { Odometry } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import { GRAVITY_MPS2, TICK_S, type FlightSpec } from '../../src/protocol/specs.js';
import { envelopeOf, type Envelope } from '../navigation/envelope.js';

/** Of a change in velocity, fed forward when the reference goes out unchanged. The controller's feedback does the rest. */
const DIRECT_SHARE = 0.7;
const MAX_DRIFT_M = 0.6;
/** The drift is corrected with a time constant of this many times the loop's whole delay, which keeps it damped. */
const DRIFT_DELAYS = 3;
const THRUST_LAG_S = 0.025;
/** A reference is for the end of the tick, and the controller reads it 0.1 s and 0.05 s before that. */
const SET_POINT_LEAD_S = 0.075;

/**
 * Turns the navigator's velocity reference into set-points, so that the real drone follows the same path a little later.
 * It smooths the reference so that no rotor saturates, cancels the flight controller's known biases, and corrects the
 * drift that wind leaves. As a Smith predictor, it lets the navigator plan as if there were no delay.
 */
export class OuterLoop {
  private readonly flight: FlightSpec;
  private readonly hexarotor: HexarotorSpec | null;
  private readonly envelope: Envelope;
  /** Without rotors or disturbances a drone does as it is told, and the reference goes out unchanged. */
  private readonly direct: boolean;
  /** The latest references, and the latest smoothed ones, newest first. */
  private readonly references: Vec3[];
  private readonly sent: Vec3[];
  /** The smoothed reference that the drone was following at the end of the last tick. */
  private followed: Vec3 = ZERO;
  /** The part of the reference path that the drone has yet to fly. */
  private backlogM: Vec3 = ZERO;
  /** Where the drone would be if nothing pushed it, and how far it is from there. */
  private expected: Vec3;
  private driftM: Vec3 = ZERO;
  /** A copy of the flight controller's sum of position errors. */
  private errorSums: Vec3 = ZERO;

  constructor(briefing: Briefing) {
    const { flight, start } = ownSpec(briefing);
    this.flight = flight;
    this.hexarotor = briefing.hexarotor ?? null;
    this.envelope = envelopeOf(briefing);
    this.direct = this.envelope.tiltLagS === 0;
    this.references = new Array<Vec3>(this.envelope.smoothingTicks).fill(ZERO);
    this.sent = new Array<Vec3>(Math.ceil(this.envelope.delayS / TICK_S) + 3).fill(ZERO);
    this.expected = start;
  }

  /** Call once a tick. Returns the position and velocity that the drone will have once it has obeyed all it was sent. */
  predict(odometry: Odometry): Pick<Odometry, 'position' | 'velocity'> {
    if (this.direct) return odometry;
    const { position, velocity } = odometry;
    this.driftM = limit(subtract(position, this.expected), MAX_DRIFT_M);
    this.expected = subtract(position, this.driftM);
    const { positionSumLimit, periodS } = FLIGHT_CONTROLLER;
    const sum = (axis: number): number =>
      clamp(this.errorSums[axis] - (position[axis] * TICK_S) / periodS, -positionSumLimit, positionSumLimit);
    this.errorSums = [sum(0), sum(1), sum(2)];
    return {
      position: add(position, this.backlogM),
      velocity: add(velocity, subtract(this.references[0], this.followed)),
    };
  }

  /** Call once a tick, with the velocity that the drone should have at the tick's end. */
  command(reference: Vec3): Pick<FlightCommand, 'velocity' | 'acceleration'> {
    const { references, sent, envelope } = this;
    const before = references[0];
    push(references, reference);
    const smoothed = references.length === 1 ? reference : scale(references.reduce(add), 1 / references.length);
    push(sent, smoothed);
    if (this.direct)
      return { velocity: smoothed, acceleration: scale(subtract(smoothed, sent[1]), DIRECT_SHARE / TICK_S) };

    const { latencyS, tiltLagS } = envelope;
    const followed = this.sentAgo(latencyS + tiltLagS);
    const flownM = scale(add(followed, this.followed), TICK_S / 2);
    this.followed = followed;
    this.expected = add(this.expected, flownM);
    this.backlogM = subtract(addScaled(this.backlogM, add(reference, before), TICK_S / 2), flownM);

    // The body must tilt before it accelerates sideways, so that part leads, and the rest of the set-point waits for it.
    const [x, y] = this.accelerationAgo(0);
    const acceleration: Vec3 = [x, y, this.accelerationAgo(tiltLagS - THRUST_LAG_S)[2]];
    const driftGainPerS = 1 / (DRIFT_DELAYS * (latencyS + tiltLagS + TICK_S));
    const velocity = addScaled(this.sentAgo(tiltLagS + SET_POINT_LEAD_S), this.driftM, -driftGainPerS);
    if (this.hexarotor) return this.withoutBiases(this.hexarotor, velocity, acceleration);
    return { velocity: limit(velocity, this.flight.maxSpeedMps), acceleration };
  }

  private sentAgo(seconds: number): Vec3 {
    const ticks = Math.max(0, seconds / TICK_S);
    return lerp(this.sent[Math.floor(ticks)], this.sent[Math.floor(ticks) + 1], ticks % 1);
  }

  private accelerationAgo(seconds: number): Vec3 {
    return scale(subtract(this.sentAgo(seconds), this.sentAgo(Math.max(0, seconds) + TICK_S)), 1 / TICK_S);
  }

  /** The yaw target nearest to the wanted one that changes the yaw rate no faster than the rotors can. */
  limitYaw(wantedRad: number, { yawRad, angularVelocity }: Odometry): number {
    const { yawGainPerS, maxYawRateDegPerS } = this.flight;
    const { yawRateStepRadPerS: step } = this.envelope;
    if (step === Infinity) return wantedRad;
    const maxRate = radians(maxYawRateDegPerS);
    const rate = clamp(yawGainPerS * wrapAngle(wantedRad - yawRad), -maxRate, maxRate);
    return wrapAngle(yawRad + clamp(rate, angularVelocity[2] - step, angularVelocity[2] + step) / yawGainPerS);
  }

  /** The official controller misjudges the mass, knows of no drag, and pulls towards the origin by its error sum. */
  private withoutBiases(
    { massKg, assumedMassKg }: HexarotorSpec,
    velocity: Vec3,
    [x, y, z]: Vec3,
  ): Pick<FlightCommand, 'velocity' | 'acceleration'> {
    const { gravityMps2, positionSumGains: gains, negligible } = FLIGHT_CONTROLLER;
    const { errorSums, flight } = this;
    const ratio = massKg / assumedMassKg;
    return {
      // A shorter velocity would switch the velocity loop off.
      velocity: length(velocity) > negligible ? velocity : [0, 0, 1.01 * negligible],
      acceleration: [
        ratio * (x + flight.dragPerS * velocity[0]) - gains[0] * errorSums[0],
        ratio * (y + flight.dragPerS * velocity[1]) - gains[1] * errorSums[1],
        ratio * (z + GRAVITY_MPS2) - gravityMps2 - gains[2] * errorSums[2],
      ],
    };
  }
}

/** Adds the newest item to a list of fixed length. */
function push(newestFirst: Vec3[], item: Vec3): void {
  newestFirst.pop();
  newestFirst.unshift(item);
}
