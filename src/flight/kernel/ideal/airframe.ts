import { Point } from '../../../core/kernel/point';
import { atan2, clamp, cosOf, sinOf, tan, turnOf, wrapAngle } from '../../../core/kernel/scalar';
import { CONTROL_STEP_S, GRAVITY_MPS2 } from '../../../protocol/constants';
import { Odometry } from '../../../protocol/kernel/percept';
import { FlightSpec } from '../../../protocol/kernel/specs';
import { Pose } from '../flight';
import { TiltDynamics } from './tilt';

/** The rigid body of a multirotor whose attitude follows its target as a second-order system. */
export class IdealAirframe {
  private yawRateRadPerS: f64 = 0;
  private readonly roll: TiltDynamics;
  private readonly pitch: TiltDynamics;
  /** The share of an error in yaw rate that one step leaves. */
  private readonly yawLagDecay: f64;

  constructor(
    readonly spec: FlightSpec,
    readonly pose: Pose,
    readonly velocity: Point,
  ) {
    this.roll = new TiltDynamics(spec.attitudeFrequencyRadPerS, spec.attitudeDamping);
    this.pitch = new TiltDynamics(spec.attitudeFrequencyRadPerS, spec.attitudeDamping);
    this.yawLagDecay = Math.exp(-CONTROL_STEP_S / spec.yawLagS);
  }

  /** One control step towards a wanted thrust per unit mass, given in the world frame, and a wanted yaw rate. */
  step(thrustX: f64, thrustY: f64, thrustZ: f64, yawRateRadPerS: f64, windMps: Point): void {
    const pose = this.pose;
    const turnRad = this.turn(yawRateRadPerS);
    const heading = turnOf(pose.yawRad + turnRad / 2);
    const cos = cosOf(heading);
    const sin = sinOf(heading);
    pose.yawRad = wrapAngle(pose.yawRad + turnRad);

    const maxTiltRad = this.spec.maxTiltRad;
    const forward = cos * thrustX + sin * thrustY;
    const left = cos * thrustY - sin * thrustX;
    this.pitch.step(clamp(atan2(forward, thrustZ), -maxTiltRad, maxTiltRad));
    this.roll.step(clamp(atan2(-left, sqrt(forward * forward + thrustZ * thrustZ)), -maxTiltRad, maxTiltRad));
    pose.pitchRad = this.pitch.angleRad;
    pose.rollRad = this.roll.angleRad;

    // Thrust acts along the body's actual z, and is as strong as it takes to give the wanted vertical part.
    const tanPitch = tan(this.pitch.meanRad);
    const pushForward = thrustZ * tanPitch;
    const pushLeft = -thrustZ * tan(this.roll.meanRad) * sqrt(1 + tanPitch * tanPitch);
    const dragPerS = this.spec.dragPerS;
    this.accelerate(
      cos * pushForward - sin * pushLeft + dragPerS * windMps.x,
      sin * pushForward + cos * pushLeft + dragPerS * windMps.y,
      thrustZ - GRAVITY_MPS2 + dragPerS * windMps.z,
    );
  }

  stopTurning(): void {
    this.roll.rateRadPerS = this.pitch.rateRadPerS = this.yawRateRadPerS = 0;
  }

  describeRates(odometry: Odometry): void {
    const roll = turnOf(this.roll.angleRad);
    const pitch = turnOf(this.pitch.angleRad);
    const levelYawRate = this.yawRateRadPerS * cosOf(pitch);
    odometry.wx = this.roll.rateRadPerS - this.yawRateRadPerS * sinOf(pitch);
    odometry.wy = this.pitch.rateRadPerS * cosOf(roll) + levelYawRate * sinOf(roll);
    odometry.wz = levelYawRate * cosOf(roll) - this.pitch.rateRadPerS * sinOf(roll);
  }

  /** Lets the yaw rate follow with a first-order lag, and returns the angle turned. */
  private turn(wantedRadPerS: f64): f64 {
    const excess = this.yawRateRadPerS - wantedRadPerS;
    this.yawRateRadPerS = wantedRadPerS + excess * this.yawLagDecay;
    return wantedRadPerS * CONTROL_STEP_S + excess * this.spec.yawLagS * (1 - this.yawLagDecay);
  }

  private accelerate(ax: f64, ay: f64, az: f64): void {
    const velocity = this.velocity;
    // The trapezoidal rule, for drag and for position.
    this.pose.addScaled(velocity, CONTROL_STEP_S / 2);
    const halfDrag = (this.spec.dragPerS * CONTROL_STEP_S) / 2;
    velocity.set(
      (velocity.x * (1 - halfDrag) + ax * CONTROL_STEP_S) / (1 + halfDrag),
      (velocity.y * (1 - halfDrag) + ay * CONTROL_STEP_S) / (1 + halfDrag),
      (velocity.z * (1 - halfDrag) + az * CONTROL_STEP_S) / (1 + halfDrag),
    );
    // The controller asks for no more than the top speed. This trims what the lag of the attitude overshoots.
    const excess = velocity.length / this.spec.maxSpeedMps;
    if (excess > 1) velocity.set(velocity.x / excess, velocity.y / excess, velocity.z / excess);
    this.pose.addScaled(velocity, CONTROL_STEP_S / 2);
  }
}
