import { radians } from '../../core/scalar.js';
import { DEFAULT_FLIGHT } from '../../protocol/defaults.js';
import { ownSpec, type Briefing } from '../../protocol/policy.js';
import { GRAVITY_MPS2, type FlightSpec } from '../../protocol/specs.js';
import { stoppableMps } from './traffic.js';

/** How hard a drone may be flown. */
export interface Envelope {
  readonly topSpeedMps: number;
  readonly accelerationMps2: number;
  /** Covers the tick and the lag of the attitude. */
  readonly reactionS: number;
}

const MAX_ACCELERATION_MPS2 = 6;
const REACTION_S = 0.2;
const CRAWL_MPS = 0.5;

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
  return {
    topSpeedMps: Math.min(0.99 * flight.maxSpeedMps, Math.max(CRAWL_MPS, stoppableMps(warningM))),
    accelerationMps2: agility * Math.min(MAX_ACCELERATION_MPS2, 0.85 * ableMps2),
    reactionS: REACTION_S / agility,
  };
}
