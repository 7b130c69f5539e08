import { radians } from '../core/scalar.js';
import { secondsOf, ticksAtLeast } from '../flight/timing.js';
import type { LidarSpec, Profile } from '../protocol/specs.js';

/**
 * A scan casts every `stride`-th azimuth, and the next one starts `hop` azimuths further on. The two share no factor,
 * so `stride` scans in a row cast each azimuth once; their ratio is near the golden section, so gaps fill evenly.
 */
const THINNING: Readonly<Record<Profile, { stride: number; hop: number }>> = {
  full: { stride: 1, hop: 0 },
  standard: { stride: 10, hop: 3 },
  fast: { stride: 80, hop: 31 },
};

export const azimuthStride = (profile: Profile): number => THINNING[profile].stride;

/** The lowest azimuth of the scan in a tick. */
export function firstAzimuth(spec: LidarSpec, profile: Profile, tick: number): number {
  const { stride, hop } = THINNING[profile];
  const periodTicks = Math.max(1, ticksAtLeast(spec.servoPeriodS));
  // Each period of the servo starts one hop later. Otherwise a given roll would always meet the same azimuths.
  return (((tick % periodTicks) + Math.floor(tick / periodTicks)) * hop) % stride;
}

/** A triangle wave that starts level and rises first. */
export function servoRollRad(spec: LidarSpec, tick: number): number {
  const phase = (secondsOf(tick) / spec.servoPeriodS + 0.25) % 1;
  return radians(spec.servoAmplitudeDeg) * (1 - Math.abs(4 * phase - 2));
}

/** The cosine and sine of each beam's elevation, from the lowest. */
export function beamTable({ beams, maxElevationDeg }: LidarSpec): Float64Array {
  const table = new Float64Array(2 * beams);
  for (let beam = 0; beam < beams; beam++) {
    const elevationRad = beams > 1 ? radians(maxElevationDeg) * ((2 * beam) / (beams - 1) - 1) : 0;
    table[2 * beam] = Math.cos(elevationRad);
    table[2 * beam + 1] = Math.sin(elevationRad);
  }
  return table;
}

const azimuthTables = new WeakMap<LidarSpec, Float64Array>();

/** The cosine and sine of each azimuth. */
export function azimuthTable(spec: LidarSpec): Float64Array {
  let table = azimuthTables.get(spec);
  if (!table) {
    const angleRad = (i: number): number => (2 * Math.PI * (i >> 1)) / spec.azimuths;
    table = new Float64Array(2 * spec.azimuths).map((_, i) => (i % 2 ? Math.sin(angleRad(i)) : Math.cos(angleRad(i))));
    azimuthTables.set(spec, table);
  }
  return table;
}
