// The pattern of a spinning LiDAR, which `kernel/lidar.ts` casts. Azimuth 0 is the body's nose, and azimuths run
// anticlockwise, seen from above with the servo level.
import type { Address } from '../core/arena.js';
import { radians } from '../core/scalar.js';
import type { Vec3 } from '../core/vector.js';
import { DEFAULT_FLIGHT } from '../protocol/defaults.js';
import { hexarotorOf } from '../protocol/hexarotor.js';
import type { LidarSpec, Physics, Profile } from '../protocol/specs.js';
import { workbench } from '../scoring/workbench.js';

/** A drone of another radius casts the same shadow, as if its LiDAR had been scaled with it. */
const SHADING_HULL = hexarotorOf({ role: 'explorer', flight: DEFAULT_FLIGHT.explorer }).hull;

interface Calls {
  newLidarShadow(): Address;
  isInShadow(shadow: Address, mountHeightM: number, ...direction: Vec3): number;
}

/** As the kernel's `Lidar` reads it. */
export function lidarPatternOf(spec: LidarSpec, profile: Profile, physics: Physics): object {
  const shadow = physics === 'gazebo' ? SHADING_HULL : null;
  return { ...THINNING[profile], azimuths: azimuthTable(spec), beams: beamTable(spec), shadow };
}

/** Lets `use` ask whether an explorer's own hull stops a ray, given as a unit vector in the body frame. */
export function withShadow<Result>(
  mountHeightM: number,
  use: (stops: (...direction: Vec3) => boolean) => Result,
): Result {
  const arena = workbench();
  const calls = arena.exports as Calls;
  return arena.briefly(() => {
    const shadow = arena.build(SHADING_HULL, () => calls.newLidarShadow());
    return use((x, y, z) => calls.isInShadow(shadow, mountHeightM, x, y, z) !== 0);
  });
}

/** Sets `blocked` to 1 for each ray of these columns that the explorer's own hull stops at this roll of the servo. */
export function markBlocked(spec: LidarSpec, azimuthIndices: Uint16Array, rollRad: number, blocked: Uint8Array): void {
  const azimuths = azimuthTable(spec);
  const beams = beamTable(spec);
  const cosRoll = Math.cos(rollRad);
  const sinRoll = Math.sin(rollRad);
  withShadow(spec.mountHeightM, (stops) => {
    for (let column = 0, ray = 0; column < azimuthIndices.length; column++) {
      const cos = azimuths[2 * azimuthIndices[column]];
      const sin = azimuths[2 * azimuthIndices[column] + 1];
      for (let beam = 0; beam < beams.length; beam += 2, ray++) {
        const left = beams[beam] * sin;
        const up = beams[beam + 1];
        const y = cosRoll * left - sinRoll * up;
        const z = sinRoll * left + cosRoll * up;
        if (stops(beams[beam] * cos, y, z)) blocked[ray] = 1;
      }
    }
  });
}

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

const beamTables = new WeakMap<LidarSpec, Float64Array>();

/** The cosine and sine of each beam's elevation, from the lowest. */
export function beamTable(spec: LidarSpec): Float64Array {
  const { beams, maxElevationDeg } = spec;
  let table = beamTables.get(spec);
  if (table) return table;
  beamTables.set(spec, (table = new Float64Array(2 * beams)));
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
