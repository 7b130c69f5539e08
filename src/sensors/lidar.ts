import { addScaled, scale } from '../core/vector.js';
import { bodyAxes } from '../flight/attitude.js';
import type { Geometry } from '../geometry/geometry.js';
import type { Odometry, Scan } from '../protocol/percept.js';
import type { LidarSpec, Profile } from '../protocol/specs.js';
import { azimuthStride, azimuthTable, beamTable, firstAzimuth, servoRollRad } from './scan-pattern.js';

/** Azimuth 0 is the body's nose, and azimuths run anticlockwise, seen from above with the servo level. */
export class Lidar {
  private readonly beams: Float64Array;

  constructor(
    readonly spec: LidarSpec,
    private readonly profile: Profile,
  ) {
    this.beams = beamTable(spec);
  }

  /** Null when the profile leaves no azimuth for this tick. */
  scan(geometry: Geometry, pose: Pick<Odometry, 'position' | 'orientation'>, tick: number): Scan | null {
    const { spec, beams } = this;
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
    const buffer = new ArrayBuffer(4 * rays * Float32Array.BYTES_PER_ELEMENT + columns * Uint16Array.BYTES_PER_ELEMENT);
    const directions = new Float32Array(buffer, 0, 3 * rays);
    const rangesM = new Float32Array(buffer, directions.byteLength, rays);
    const azimuthIndices = new Uint16Array(buffer, directions.byteLength + rangesM.byteLength, columns);
    const azimuths = azimuthTable(spec);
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
    const { minRangeM } = spec;
    for (let ray = 0; ray < rays; ray++) if (rangesM[ray] < minRangeM) rangesM[ray] = 0;
    return { origin, directions, rangesM, azimuthIndices, servoRollRad: rollRad };
  }
}
