import { Point } from '../../../core/kernel/point';
import { atan2, clamp, cosOf, norm, sinOf, turnOf, wrapAngle } from '../../../core/kernel/scalar';
import { HAS_FLIGHT, HAS_YAW } from '../../../protocol/command-parts';
import { Controls } from '../../../protocol/kernel/command';
import { FlightController, FlightSpec } from '../../../protocol/kernel/specs';
import { AttitudeTarget, Hexarotor } from './hexarotor';

/** A command is followed until it is over 0.1 s old: in the control step in which it comes, and two more. */
const STEPS_FOLLOWED = 3;

/** The official position and yaw loops, with their error sums. They have no top speed, and reject no command. */
export class PositionController {
  /** The motors are off until the first command. */
  armed: bool = false;
  private holding: bool = false;
  /** Whether the last command had no position, velocity or acceleration. */
  private allZeros: bool = false;
  private hasPosition: bool = false;
  private hasVelocity: bool = false;
  private stepsLeft: i32 = 0;
  private readonly target: Controls = new Controls();
  private readonly errorSums: StaticArray<f64> = new StaticArray<f64>(3);
  private yawErrorSum: f64 = 0;
  private readonly attitude: AttitudeTarget = new AttitudeTarget();

  constructor(
    private readonly spec: FlightSpec,
    private readonly gains: FlightController,
    private yawRad: f64,
  ) {}

  accept(controls: Controls): void {
    if (!controls.has(HAS_FLIGHT)) return;
    this.armed = true;
    this.stepsLeft = STEPS_FOLLOWED;
    if (controls.has(HAS_YAW)) this.yawRad = controls.yawRad;
    const hasPosition = this.isGiven(controls.x, controls.y, controls.z);
    const hasVelocity = hasPosition || this.isGiven(controls.vx, controls.vy, controls.vz);
    this.allZeros = !hasVelocity && !this.isGiven(controls.ax, controls.ay, controls.az);
    if (this.allZeros) return;
    this.target.copy(controls);
    this.holding = false;
    this.hasPosition = hasPosition;
    this.hasVelocity = hasVelocity;
  }

  /** One cycle of the loops. Null while the motors are off. */
  update(body: Hexarotor): AttitudeTarget | null {
    if (!this.armed) return null;
    const pose = body.laggedPose;
    const velocity = body.laggedVelocity;
    const target = this.target;
    // Under zeros, a cycle that holds the present position alternates with one that has no feedback. So the drone
    // drifts as if it were sent a velocity of zero with half the gain, as it does in Gazebo at either rate of commands.
    if (this.stepsLeft > 0 && this.allZeros && this.holding) {
      this.holding = this.hasPosition = this.hasVelocity = false;
      target.clear();
    } else if (this.stepsLeft == 0 || this.allZeros) this.hold(pose);
    if (this.stepsLeft > 0) this.stepsLeft--;

    const spec = this.spec;
    const gains = this.gains;
    const sumGains = gains.positionSumGains;
    const maxXY = spec.maxHorizontalAccelerationMps2;
    const x = clamp(this.feedback(0, target.x - pose.x, target.vx - velocity.x, sumGains.x) + target.ax, -maxXY, maxXY);
    const y = clamp(this.feedback(1, target.y - pose.y, target.vy - velocity.y, sumGains.y) + target.ay, -maxXY, maxXY);
    const up = clamp(
      gains.gravityMps2 + this.feedback(2, target.z - pose.z, target.vz - velocity.z, sumGains.z) + target.az,
      spec.minThrustG * gains.gravityMps2,
      spec.maxThrustG * gains.gravityMps2,
    );

    const roll = turnOf(pose.rollRad);
    const pitch = turnOf(pose.pitchRad);
    const yaw = turnOf(pose.yawRad);
    const forward = cosOf(yaw) * x + sinOf(yaw) * y;
    const left = cosOf(yaw) * y - sinOf(yaw) * x;
    const alongUp = cosOf(roll) * (sinOf(pitch) * forward + cosOf(pitch) * up) - sinOf(roll) * left;
    const yawErrorRad = wrapAngle(this.yawRad - pose.yawRad);
    this.yawErrorSum = clamp(this.yawErrorSum + yawErrorRad, -gains.yawSumLimit, gains.yawSumLimit);
    const yawRate = spec.yawGainPerS * yawErrorRad + gains.yawSumGain * this.yawErrorSum;
    const attitude = this.attitude;
    attitude.rollRad = clamp(atan2(-left, sqrt(forward * forward + up * up)), -spec.maxTiltRad, spec.maxTiltRad);
    attitude.pitchRad = clamp(atan2(forward, up), -spec.maxTiltRad, spec.maxTiltRad);
    attitude.yawRateRadPerS = clamp(yawRate, -spec.maxYawRateRadPerS, spec.maxYawRateRadPerS);
    attitude.thrustN = body.spec.assumedMassKg * alongUp;
    return attitude;
  }

  private isGiven(x: f64, y: f64, z: f64): bool {
    return norm(x, y, z) >= this.gains.negligible;
  }

  private hold(position: Point): void {
    if (this.holding) return;
    this.holding = this.hasPosition = this.hasVelocity = true;
    this.target.clear();
    this.target.x = position.x;
    this.target.y = position.y;
    this.target.z = position.z;
  }

  /** The error sum acts in every mode. With no position given its target is the origin, to which it then pulls. */
  private feedback(axis: i32, errorM: f64, errorMps: f64, sumGain: f64): f64 {
    const spec = this.spec;
    const frequency = axis < 2 ? spec.horizontalFrequencyRadPerS : spec.verticalFrequencyRadPerS;
    const damping = axis < 2 ? spec.horizontalDamping : spec.verticalDamping;
    this.errorSums[axis] = clamp(
      this.errorSums[axis] + errorM,
      -this.gains.positionSumLimit,
      this.gains.positionSumLimit,
    );
    return (
      (this.hasPosition ? frequency * frequency * errorM : 0) +
      (this.hasVelocity ? 2 * damping * frequency * errorMps : 0) +
      sumGain * this.errorSums[axis]
    );
  }
}
