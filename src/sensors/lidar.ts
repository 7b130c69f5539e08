import { bodyAxes } from '../core/rotation.js';
import { radians } from '../core/scalar.js';
import { addScaled, scale } from '../core/vector.js';
import { secondsOf, ticksAtLeast } from '../flight/timing.js';
import type { Geometry } from '../geometry/geometry.js';
import type { Odometry, Scan } from '../protocol/percept.js';
import type { LidarSpec, Physics, Profile } from '../protocol/specs.js';
import { isInShadow } from './lidar-shadow.js';

/**
 * A ray-cast spinning LiDAR. Azimuth 0 is the body's nose, and azimuths run anticlockwise, seen from above with the
 * servo level.
 */
export class Lidar {
  constructor(
    readonly spec: LidarSpec,
    private readonly profile: Profile,
    private readonly physics: Physics,
  ) {}

  /** Null when the profile leaves no azimuth for this tick. */
  scan(geometry: Geometry, pose: Pick<Odometry, 'position' | 'orientation'>, tick: number): Scan | null {
    const { spec } = this;
    const stride = azimuthStride(this.profile);
    const first = firstAzimuth(spec, this.profile, tick);
    const columns = Math.ceil((spec.azimuths - first) / stride);
    if (columns <= 0) return null;

    const axes = bodyAxes(pose.orientation);
    const rollRad = servoRollRad(spec, tick);
    const cosRoll = Math.cos(rollRad);
    const sinRoll = Math.sin(rollRad);
    const forward = axes[0];
    const left = addScaled(scale(axes[1], cosRoll), axes[2], sinRoll);
    const up = addScaled(scale(axes[2], cosRoll), axes[1], -sinRoll);
    const upX = up[0];
    const upY = up[1];
    const upZ = up[2];
    const rays = columns * spec.beams;
    // Allocating a buffer costs as much as several rays, so the arrays share one.
    const buffer = new ArrayBuffer(
      4 * rays * Float32Array.BYTES_PER_ELEMENT + columns * Uint16Array.BYTES_PER_ELEMENT + rays,
    );
    const directions = new Float32Array(buffer, 0, 3 * rays);
    const rangesM = new Float32Array(buffer, directions.byteLength, rays);
    const azimuthIndices = new Uint16Array(buffer, directions.byteLength + rangesM.byteLength, columns);
    const blocked = new Uint8Array(buffer, buffer.byteLength - rays);
    const azimuths = azimuthTable(spec);
    const beams = beamTable(spec);
    for (let column = 0, at = 0; column < columns; column++) {
      const azimuth = (azimuthIndices[column] = first + column * stride);
      const cos = azimuths[2 * azimuth];
      const sin = azimuths[2 * azimuth + 1];
      const x = cos * forward[0] + sin * left[0];
      const y = cos * forward[1] + sin * left[1];
      const z = cos * forward[2] + sin * left[2];
      for (let beam = 0; beam < beams.length; beam += 2, at += 3) {
        const level = beams[beam];
        const rise = beams[beam + 1];
        directions[at] = level * x + rise * upX;
        directions[at + 1] = level * y + rise * upY;
        directions[at + 2] = level * z + rise * upZ;
      }
    }

    const origin = addScaled(pose.position, axes[2], spec.mountHeightM);
    geometry.castFan(origin, directions, rays, spec.maxRangeM, rangesM);
    if (this.physics === 'gazebo') markBlocked(spec, azimuthIndices, rollRad, blocked);
    const { minRangeM } = spec;
    for (let ray = 0; ray < rays; ray++) if (rangesM[ray] < minRangeM || blocked[ray] === 1) rangesM[ray] = 0;
    return { origin, directions, rangesM, blocked, azimuthIndices, servoRollRad: rollRad };
  }
}

/** Sets `blocked` to 1 for each ray of these columns that the explorer's own hull stops at this roll of the servo. */
export function markBlocked(spec: LidarSpec, azimuthIndices: Uint16Array, rollRad: number, blocked: Uint8Array): void {
  const { mountHeightM } = spec;
  const azimuths = azimuthTable(spec);
  const beams = beamTable(spec);
  const cosRoll = Math.cos(rollRad);
  const sinRoll = Math.sin(rollRad);
  for (let column = 0, ray = 0; column < azimuthIndices.length; column++) {
    const cos = azimuths[2 * azimuthIndices[column]];
    const sin = azimuths[2 * azimuthIndices[column] + 1];
    for (let beam = 0; beam < beams.length; beam += 2, ray++) {
      const left = beams[beam] * sin;
      const up = beams[beam + 1];
      const y = cosRoll * left - sinRoll * up;
      const z = sinRoll * left + cosRoll * up;
      if (isInShadow(mountHeightM, beams[beam] * cos, y, z)) blocked[ray] = 1;
    }
  }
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
