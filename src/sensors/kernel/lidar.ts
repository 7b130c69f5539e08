import { givenCount, givenIfAny, givenNumbers } from '../../core/kernel/host';
import { resize } from '../../core/kernel/lists';
import { cosOf, sinOf, turnOf } from '../../core/kernel/scalar';
import { addScaled, scale } from '../../core/kernel/vector';
import { castFan } from '../../geometry/kernel/client/scene';
import { secondsOf, ticksAtLeast } from '../../protocol/constants';
import { BodyAxes, Odometry, rangeOf, Scan, withRange } from '../../protocol/kernel/percept';
import { LidarSpec } from '../../protocol/kernel/specs';
import { servoRollRad } from '../timing';
import { LidarShadow } from './lidar-shadow';

/** A ray-cast spinning LiDAR. `../lidar.ts` gives its pattern. */
export class Lidar {
  readonly stride: i32 = givenCount('stride');
  private readonly hop: i32 = givenCount('hop');
  private readonly azimuths: StaticArray<f64> = givenNumbers<f64>('azimuths');
  private readonly beams: StaticArray<f64> = givenNumbers<f64>('beams');
  private readonly shadow: LidarShadow | null = givenIfAny<LidarShadow>('shadow');
  private readonly axes: BodyAxes = new BodyAxes();

  constructor(private readonly spec: LidarSpec) {}

  /** The scan has no rays when the profile leaves no azimuth for this tick. */
  scan(pose: Odometry, tick: i32, scan: Scan): void {
    const spec = this.spec;
    const first = this.firstAzimuth(tick);
    const columns = (spec.azimuths - first + this.stride - 1) / this.stride;
    const count = columns * spec.beams;
    resize(scan.azimuthIndices, columns);
    resize(scan.blocked, count);
    let ray = resize(scan.rays, count);

    const axes = this.axes;
    axes.follow(pose);
    scan.origin.set(pose.x, pose.y, pose.z).addScaled(axes.up, spec.mountHeightM);
    scan.servoRollRad = servoRollRad(spec.servoAmplitudeDeg, spec.servoPeriodS, secondsOf(tick));
    const roll = turnOf(scan.servoRollRad);
    const left = addScaled(scale(axes.left.rounded, cosOf(roll)), axes.up.rounded, sinOf(roll));
    const up = addScaled(scale(axes.up.rounded, cosOf(roll)), axes.left.rounded, -sinOf(roll));
    const beams = this.beams;
    for (let column = 0; column < columns; column++) {
      const azimuth = first + column * this.stride;
      scan.azimuthIndices[column] = azimuth;
      const level = addScaled(
        scale(axes.forward.rounded, this.azimuths[2 * azimuth]),
        left,
        this.azimuths[2 * azimuth + 1],
      );
      for (let beam = 0, end = beams.length; beam < end; beam += 2, ray += 16) {
        v128.store(ray, addScaled(scale(level, beams[beam]), up, beams[beam + 1]));
      }
    }

    const rays = scan.rays;
    castFan(scan.origin, rays, spec.maxRangeM);
    const shadow = this.shadow;
    if (shadow) this.markBlocked(shadow, scan);
    for (let i = 0; i < count; i++) {
      if (rangeOf(rays[i]) < spec.minRangeM || scan.blocked[i]) rays[i] = withRange(rays[i], 0);
    }
  }

  /** Each period of the servo starts one hop later. Otherwise a given roll would always meet the same azimuths. */
  private firstAzimuth(tick: i32): i32 {
    const periodTicks = max(1, i32(ticksAtLeast(this.spec.servoPeriodS)));
    return (((tick % periodTicks) + tick / periodTicks) * this.hop) % this.stride;
  }

  private markBlocked(shadow: LidarShadow, scan: Scan): void {
    const roll = turnOf(scan.servoRollRad);
    const beams = this.beams;
    for (let column = 0, ray = 0; column < scan.azimuthIndices.length; column++) {
      const azimuth = 2 * scan.azimuthIndices[column];
      for (let beam = 0; beam < beams.length; beam += 2) {
        const left = beams[beam] * this.azimuths[azimuth + 1];
        const y = cosOf(roll) * left - sinOf(roll) * beams[beam + 1];
        const z = sinOf(roll) * left + cosOf(roll) * beams[beam + 1];
        scan.blocked[ray++] = u8(shadow.stops(this.spec.mountHeightM, beams[beam] * this.azimuths[azimuth], y, z));
      }
    }
  }
}
