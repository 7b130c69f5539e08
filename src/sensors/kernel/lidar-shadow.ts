// Which of its LiDAR's rays an explorer's own rotors and body stop, under `gazebo` physics. Gazebo's scans show that a
// ray starts 0.3 m from the sensor: it passes through what is nearer, and stops at once if it starts inside a shape.
import { given, givenParts, givenPoint } from '../../core/kernel/host';
import { Point } from '../../core/kernel/point';

const RAY_START_M = 0.3;
/** The official sensor is this much higher than the stack takes it to be, which is `mountHeightM`. */
const ABOVE_MOUNT_M = 0.038;

class Disc {
  readonly center: Point = givenPoint('center');
  readonly radiusM: f64 = given('radiusM');
  readonly halfHeightM: f64 = given('halfHeightM');
}

/** Made from a `HullSpec`. */
export class LidarShadow {
  private readonly box: Point = givenPoint('boxHalfSizeM');
  private readonly discs: StaticArray<Disc> = givenParts<Disc>('cylinders');

  /** Whether the hull stops a ray, given as a unit vector in the body frame. */
  stops(mountHeightM: f64, x: f64, y: f64, z: f64): bool {
    const box = this.box;
    const heightM = mountHeightM + ABOVE_MOUNT_M;
    const ahead = abs(x);
    const aside = abs(y);
    const perZ = 1 / z;
    if (ahead * RAY_START_M <= box.x && aside * RAY_START_M <= box.y) {
      const a = (box.z - heightM) * perZ;
      const b = (-box.z - heightM) * perZ;
      if (max(RAY_START_M, min(a, b)) <= min(max(a, b), min(box.x / ahead, box.y / aside))) return true;
    }

    // The discs lie in one plane. The hull is mirrored in x and in y, so those at 30° and 90° stand for all six.
    const first = this.discs[0];
    const a = (first.center.z + first.halfHeightM - heightM) * perZ;
    const b = (first.center.z - first.halfHeightM - heightM) * perZ;
    if (a < RAY_START_M && b < RAY_START_M) return false;
    const enterM = max(RAY_START_M, min(a, b));
    const leaveM = max(a, b);
    for (let i = 0; i < 2; i++) {
      const disc = this.discs[i];
      const nearestM = min(leaveM, max(enterM, disc.center.dot(ahead, aside, 0) / (x * x + y * y)));
      const offX = nearestM * ahead - disc.center.x;
      const offY = nearestM * aside - disc.center.y;
      if (offX * offX + offY * offY <= disc.radiusM * disc.radiusM) return true;
    }
    return false;
  }
}

export function newLidarShadow(): LidarShadow {
  return new LidarShadow();
}

export function isInShadow(shadow: LidarShadow, mountHeightM: f64, x: f64, y: f64, z: f64): bool {
  return shadow.stops(mountHeightM, x, y, z);
}
