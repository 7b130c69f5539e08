import { given } from '../../core/kernel/host';
import { GaussMarkovNoise, Random } from '../../core/kernel/random';
import { radians } from '../../core/kernel/scalar';
import { rotate, vec, xOf, yOf, zOf } from '../../core/kernel/vector';
import { TICK_S } from '../../protocol/constants';
import { isReturn, Odometry, rangeOf, Scan, withRange } from '../../protocol/kernel/percept';

/** A return stays a return, however its range errs: 0 would mean that nothing was measured. */
const LEAST_RANGE_M = 1e-3;

function errorOf(deviation: f64, stream: i32): GaussMarkovNoise {
  return new GaussMarkovNoise(
    deviation,
    deviation,
    given('odometryNoiseTimeS'),
    TICK_S,
    new Random(given('seed'), stream),
  );
}

/** Turns one drone's true odometry and scans into measurements. Each kind of error has a random stream of its own. */
export class SensorNoise {
  private readonly position: GaussMarkovNoise = errorOf(given('positionNoiseM'), 1);
  private readonly velocity: GaussMarkovNoise = errorOf(given('velocityNoiseMps'), 2);
  /** Roll, pitch and yaw about the world's axes. */
  private readonly attitude: GaussMarkovNoise = errorOf(radians(given('attitudeNoiseDeg')), 3);
  private readonly ranges: Random = new Random(given('seed'), 4);
  private readonly rangeNoiseM: f64 = given('lidarRangeNoiseM');
  /** The attitude's error as a rotation. */
  private readonly tilt: Odometry = new Odometry();

  /** Adds the errors of a new tick. */
  corruptOdometry(odometry: Odometry): void {
    const attitude = this.attitude.step();
    this.tilt.orient(attitude.x, attitude.y, attitude.z);
    odometry.turnBy(this.tilt);
    const position = this.position.step();
    odometry.x += position.x;
    odometry.y += position.y;
    odometry.z += position.z;
    const velocity = this.velocity.step();
    odometry.vx += velocity.x;
    odometry.vy += velocity.y;
    odometry.vz += velocity.z;
  }

  /** A scan is put into the world by the measured pose, so it has this tick's errors of odometry too. */
  corruptScan(scan: Scan, truth: Odometry): void {
    const error = this.tilt.orientation;
    const origin = scan.origin;
    const mount = rotate(error, vec(origin.x - truth.x, origin.y - truth.y, origin.z - truth.z));
    origin.set(truth.x + xOf(mount), truth.y + yOf(mount), truth.z + zOf(mount)).addScaled(this.position.value, 1);
    const rays = scan.rays;
    for (let i = 0; i < rays.length; i++) {
      let rangeM = rangeOf(rays[i]);
      if (this.rangeNoiseM > 0 && isReturn(rays[i])) {
        rangeM = f32(max(LEAST_RANGE_M, rangeM + this.rangeNoiseM * this.ranges.normal()));
      }
      rays[i] = withRange(rotate(error, withRange(rays[i], 0)), rangeM);
    }
  }
}
