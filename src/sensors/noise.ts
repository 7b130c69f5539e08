import { GaussMarkovNoise } from '../core/gauss-markov.js';
import { Random } from '../core/random.js';
import { compose, eulerAnglesOf, rotate, quaternionOf } from '../core/rotation.js';
import { radians } from '../core/scalar.js';
import { add, subtract, vectorAt, type Quat, type Vec3 } from '../core/vector.js';
import type { Odometry, Scan } from '../protocol/percept.js';
import { TICK_S, type Disturbances } from '../protocol/specs.js';

/** A return stays a return, however its range errs: 0 would mean that nothing was measured. */
const LEAST_RANGE_M = 1e-3;

export const hasSensorNoise = (disturbances: Disturbances): boolean =>
  disturbances.positionNoiseM > 0 ||
  disturbances.velocityNoiseMps > 0 ||
  disturbances.attitudeNoiseDeg > 0 ||
  disturbances.lidarRangeNoiseM > 0;

/** Turns one drone's true odometry and scans into measurements. Each kind of error has a random stream of its own. */
export class SensorNoise {
  private readonly position: GaussMarkovNoise;
  private readonly velocity: GaussMarkovNoise;
  /** Roll, pitch and yaw about the world's axes. */
  private readonly attitude: GaussMarkovNoise;
  private readonly rangeNoiseM: number;
  private readonly ranges: Random;

  constructor(disturbances: Disturbances, seed: number, drone: string) {
    const streamOf = (name: string): Random => new Random(seed, `noise/${name}/${drone}`);
    const errorOf = (name: string, deviation: number): GaussMarkovNoise =>
      new GaussMarkovNoise([deviation, deviation, deviation], disturbances.odometryNoiseTimeS, TICK_S, streamOf(name));
    this.position = errorOf('position', disturbances.positionNoiseM);
    this.velocity = errorOf('velocity', disturbances.velocityNoiseMps);
    this.attitude = errorOf('attitude', radians(disturbances.attitudeNoiseDeg));
    this.rangeNoiseM = disturbances.lidarRangeNoiseM;
    this.ranges = streamOf('ranges');
  }

  /** Call once a tick. */
  measureOdometry(truth: Odometry): Odometry {
    this.attitude.step();
    const orientation = compose(this.attitudeError(), truth.orientation);
    return {
      position: add(truth.position, this.position.step()),
      orientation,
      yawRad: eulerAnglesOf(orientation)[2],
      velocity: add(truth.velocity, this.velocity.step()),
      angularVelocity: vectorAt(truth.angularVelocity, 0),
    };
  }

  /** A scan is put into the world by the measured pose, so it has this tick's errors of odometry too. */
  measureScan(truth: Scan, truePosition: Vec3): Scan {
    const error = this.attitudeError();
    const origin = add(add(truePosition, this.position.value), rotate(error, subtract(truth.origin, truePosition)));
    const directions = truth.directions.slice();
    const rangesM = truth.rangesM.slice();
    for (let ray = 0; ray < rangesM.length; ray++) {
      if (error[3] !== 1) directions.set(rotate(error, vectorAt(directions, ray)), 3 * ray);
      if (this.rangeNoiseM === 0 || rangesM[ray] === 0 || rangesM[ray] === Infinity) continue;
      rangesM[ray] = Math.max(LEAST_RANGE_M, rangesM[ray] + this.rangeNoiseM * this.ranges.normal());
    }
    return { ...truth, origin, directions, rangesM };
  }

  private attitudeError(): Quat {
    return quaternionOf(...this.attitude.value);
  }
}
