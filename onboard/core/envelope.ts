import { radians } from '../../src/core/scalar.js';
import { DEFAULT_FLIGHT } from '../../src/protocol/defaults.js';
import { FLIGHT_CONTROLLER, type HexarotorSpec } from '../../src/protocol/hexarotor.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import { GRAVITY_MPS2, TICK_S, type FlightSpec } from '../../src/protocol/specs.js';
import { stoppableMps } from './limits.js';

/** The flight envelope: the limits and delays that a drone's planning must respect. */
export interface Envelope {
  readonly topSpeedMps: number;
  readonly accelerationMps2: number;
  /** Covers the tick and the lag of the attitude. */
  readonly reactionS: number;
  /** From a command to its effect, in whole control steps. */
  readonly latencyS: number;
  /** The velocity reference is averaged over this many ticks, which limits its jerk. */
  readonly smoothingTicks: number;
  /** How long the attitude takes to follow. Zero without rotors and disturbances, where no allowance is needed. */
  readonly tiltLagS: number;
  /** How far the drone runs behind its reference, by latency, smoothing and tilt lag together. */
  readonly delayS: number;
  /** The most that the wanted yaw rate may differ from the present one. */
  readonly yawRateStepRadPerS: number;
}

const MAX_ACCELERATION_MPS2 = 6;
const REACTION_S = 0.2;
const MIN_TOP_SPEED_MPS = 0.5;
/** Real rotors cannot push downwards, so they have no authority left in a hard descent. */
const MAX_ROTOR_ACCELERATION_MPS2 = 5;
/** A step in acceleration is a step in tilt, and one of over about 0.2 rad asks a rotor for negative thrust. */
const ROTOR_SMOOTHING_TICKS = 3;
/** The share of a rotor's hover thrust that yawing may use. */
const YAW_THRUST_SHARE = 0.7;

/** The error in yaw rate at which the attitude loop stops every other rotor of a hovering drone. */
function saturatingYawErrorRadPerS({ massKg, yawTorqueM, assumedInertiaKgM2, rateGainsPerS }: HexarotorSpec): number {
  return (massKg * GRAVITY_MPS2 * yawTorqueM) / (assumedInertiaKgM2[2] * rateGainsPerS[2]);
}

/** The mean delay of roll and pitch under the attitude loop's proportional and derivative gains. */
function tiltLagOf({ rateGainsPerS: [roll, pitch] }: HexarotorSpec): number {
  return (roll + pitch) / 2 / FLIGHT_CONTROLLER.tiltGainPerS2;
}

/** The rates at which the attitude and the two velocity loops respond. */
function responseRates(flight: FlightSpec): number[] {
  return [
    flight.attitudeFrequencyRadPerS * Math.min(1, flight.attitudeDamping / 0.7),
    flight.horizontalFrequencyRadPerS * flight.horizontalDamping,
    flight.verticalFrequencyRadPerS * flight.verticalDamping,
  ];
}

/** The margins suit CARIC's explorer, and grow for a drone that responds more slowly. */
export function envelopeOf(briefing: Briefing): Envelope {
  const { flight } = ownSpec(briefing);
  const standard = responseRates(DEFAULT_FLIGHT.explorer);
  const agility = Math.min(1, ...responseRates(flight).map((rate, i) => rate / standard[i]));
  const spareG = Math.min(1 - flight.minThrustG, flight.maxThrustG - 1, Math.tan(radians(flight.maxTiltDeg)));
  const ableMps2 = Math.min(flight.maxHorizontalAccelerationMps2, GRAVITY_MPS2 * spareG);
  // A drone learns of a neighbour only by radio, and must be able to stop within that range.
  const widestM = Math.max(...briefing.fleet.map((drone) => drone.flight.radiusM));
  const warningM = (briefing.radio.rangeM ?? Infinity) - flight.radiusM - widestM;
  const { hexarotor, disturbances } = briefing;
  const { periodS } = FLIGHT_CONTROLLER;
  const latencyS = periodS * Math.max(0, Math.ceil((disturbances?.commandLatencyS ?? 0) / periodS - 1e-9));
  const smoothingTicks = hexarotor ? ROTOR_SMOOTHING_TICKS : 1;
  const idealLagS = disturbances ? (2 * flight.attitudeDamping) / flight.attitudeFrequencyRadPerS : 0;
  const tiltLagS = hexarotor ? tiltLagOf(hexarotor) : idealLagS;
  const delayS = latencyS + tiltLagS + ((smoothingTicks - 1) * TICK_S) / 2;
  const maxMps2 = hexarotor ? MAX_ROTOR_ACCELERATION_MPS2 : MAX_ACCELERATION_MPS2;
  return {
    topSpeedMps: Math.min(0.99 * flight.maxSpeedMps, Math.max(MIN_TOP_SPEED_MPS, stoppableMps(warningM, delayS))),
    accelerationMps2: agility * Math.min(maxMps2, 0.85 * ableMps2),
    reactionS: REACTION_S / agility,
    latencyS,
    smoothingTicks,
    tiltLagS,
    delayS,
    yawRateStepRadPerS: hexarotor ? YAW_THRUST_SHARE * saturatingYawErrorRadPerS(hexarotor) : Infinity,
  };
}
