import { addScaled, scale } from '../core/vector.js';
import { bodyAxes } from '../flight/attitude.js';
import type { Geometry } from '../geometry/geometry.js';
import type { Odometry, Scan } from '../protocol/percept.js';
import type { LidarSpec, Profile } from '../protocol/specs.js';
import { azimuthStride, beamTable, firstAzimuth, servoRollRad } from './scan-pattern.js';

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
    const forward = axes[0];
    const left = addScaled(scale(axes[1], Math.cos(rollRad)), axes[2], Math.sin(rollRad));
    const up = addScaled(scale(axes[2], Math.cos(rollRad)), axes[1], -Math.sin(rollRad));
    const rays = columns * spec.beams;
    // Allocating a buffer costs as much as several rays, so the two large arrays share one.
    const buffer = new ArrayBuffer(4 * rays * Float32Array.BYTES_PER_ELEMENT);
    const directions = new Float32Array(buffer, 0, 3 * rays);
    const rangesM = new Float32Array(buffer, directions.byteLength, rays);
    const azimuths = new Uint16Array(columns);
    for (let column = 0, at = 0; column < columns; column++) {
      azimuths[column] = first + column * stride;
      const azimuthRad = (2 * Math.PI * azimuths[column]) / spec.azimuths;
      const cos = Math.cos(azimuthRad);
      const sin = Math.sin(azimuthRad);
      const x = cos * forward[0] + sin * left[0];
      const y = cos * forward[1] + sin * left[1];
      const z = cos * forward[2] + sin * left[2];
      for (let beam = 0; beam < beams.length; beam += 2) {
        directions[at++] = beams[beam] * x + beams[beam + 1] * up[0];
        directions[at++] = beams[beam] * y + beams[beam + 1] * up[1];
        directions[at++] = beams[beam] * z + beams[beam + 1] * up[2];
      }
    }

    const origin = addScaled(pose.position, axes[2], spec.mountHeightM);
    geometry.castFan(origin, directions, rays, spec.maxRangeM, rangesM);
    for (let ray = 0; ray < rays; ray++) if (rangesM[ray] < spec.minRangeM) rangesM[ray] = 0;
    return { origin, directions, rangesM, azimuthIndices: azimuths, servoRollRad: rollRad };
  }
}
