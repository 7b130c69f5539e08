import { clamp, radians, wrapAngle } from '../../core/scalar.js';
import { ZERO, type Vec3 } from '../../core/vector.js';
import type { FlightCommand } from '../../protocol/command.js';
import { FLIGHT_CONTROLLER } from '../../protocol/hexarotor.js';
import type { FlightSpec } from '../../protocol/specs.js';
import { copySetPoint, MAX_SET_POINT, type AttitudeTarget } from '../flight-model.js';
import type { Hexarotor, LaggedOdometry } from './hexarotor.js';

const { gravityMps2, negligible, positionSumLimit, positionSumGains, yawSumLimit, yawSumGain } = FLIGHT_CONTROLLER;

/** A command is followed until it is over 0.1 s old: in the control step in which it comes, and two more. */
const STEPS_FOLLOWED = 3;

const isGiven = ([x, y, z]: Vec3 = ZERO): boolean => Math.sqrt(x * x + y * y + z * z) >= negligible;

/** The official position and yaw loops, with their error sums. They have no top speed, and reject no command. */
export class PositionController {
  /** The motors are off until the first command. */
  private armed = false;
  private holding = false;
  /** Whether the last command had no position, velocity or acceleration. */
  private allZeros = false;
  private hasPosition = false;
  private hasVelocity = false;
  private stepsLeft = 0;
  private readonly position = [0, 0, 0];
  private readonly velocity = [0, 0, 0];
  private readonly acceleration = [0, 0, 0];
  private readonly errorSums = [0, 0, 0];
  private yawErrorSum = 0;

  constructor(
    private readonly spec: FlightSpec,
    private yawRad: number,
  ) {}

  accept(command: FlightCommand | undefined): void {
    if (!command) return;
    this.armed = true;
    this.stepsLeft = STEPS_FOLLOWED;
    if (command.yawRad !== undefined) this.yawRad = clamp(command.yawRad, -MAX_SET_POINT, MAX_SET_POINT);
    this.allZeros = !isGiven(command.position) && !isGiven(command.velocity) && !isGiven(command.acceleration);
    if (!this.allZeros) this.follow(command);
  }

  disarm(): void {
    this.armed = false;
  }

  /** One cycle of the loops. Null while the motors are off. */
  update({ lagged: body, spec: { assumedMassKg } }: Hexarotor): AttitudeTarget | null {
    if (!this.armed) return null;
    // Under zeros, a cycle that holds the present position alternates with one that has no feedback. So the drone
    // drifts as if it were sent a velocity of zero with half the gain, as it does in Gazebo at either rate of commands.
    if (this.stepsLeft > 0 && this.allZeros && this.holding) this.follow({});
    else if (this.stepsLeft === 0 || this.allZeros) this.hold(body);
    if (this.stepsLeft > 0) this.stepsLeft--;

    const { spec } = this;
    const maxXY = spec.maxHorizontalAccelerationMps2;
    const x = clamp(this.accelerationAlong(0, body.x, body.vx), -maxXY, maxXY);
    const y = clamp(this.accelerationAlong(1, body.y, body.vy), -maxXY, maxXY);
    const up = clamp(
      gravityMps2 + this.accelerationAlong(2, body.z, body.vz),
      spec.minThrustG * gravityMps2,
      spec.maxThrustG * gravityMps2,
    );

    const { yawRad } = body;
    const cos = Math.cos(yawRad);
    const sin = Math.sin(yawRad);
    const forward = cos * x + sin * y;
    const left = cos * y - sin * x;
    const alongUp =
      Math.cos(body.rollRad) * (Math.sin(body.pitchRad) * forward + Math.cos(body.pitchRad) * up) -
      Math.sin(body.rollRad) * left;
    const yawErrorRad = wrapAngle(this.yawRad - yawRad);
    this.yawErrorSum = clamp(this.yawErrorSum + yawErrorRad, -yawSumLimit, yawSumLimit);
    const maxTiltRad = radians(spec.maxTiltDeg);
    const maxYawRate = radians(spec.maxYawRateDegPerS);
    return {
      rollRad: clamp(Math.atan2(-left, Math.sqrt(forward * forward + up * up)), -maxTiltRad, maxTiltRad),
      pitchRad: clamp(Math.atan2(forward, up), -maxTiltRad, maxTiltRad),
      yawRateRadPerS: clamp(spec.yawGainPerS * yawErrorRad + yawSumGain * this.yawErrorSum, -maxYawRate, maxYawRate),
      thrustN: assumedMassKg * alongUp,
    };
  }

  private follow({ position, velocity, acceleration }: FlightCommand): void {
    this.holding = false;
    this.hasPosition = isGiven(position);
    this.hasVelocity = this.hasPosition || isGiven(velocity);
    copySetPoint(this.position, position);
    copySetPoint(this.velocity, velocity);
    copySetPoint(this.acceleration, acceleration);
  }

  private hold({ x, y, z }: LaggedOdometry): void {
    if (this.holding) return;
    this.holding = this.hasPosition = this.hasVelocity = true;
    copySetPoint(this.position, [x, y, z]);
    this.velocity.fill(0);
    this.acceleration.fill(0);
  }

  /** The error sum acts in every mode. With no position given its target is the origin, to which it then pulls. */
  private accelerationAlong(axis: number, position: number, velocity: number): number {
    const { spec, errorSums } = this;
    const frequency = axis < 2 ? spec.horizontalFrequencyRadPerS : spec.verticalFrequencyRadPerS;
    const damping = axis < 2 ? spec.horizontalDamping : spec.verticalDamping;
    const error = this.position[axis] - position;
    errorSums[axis] = clamp(errorSums[axis] + error, -positionSumLimit, positionSumLimit);
    return (
      (this.hasPosition ? frequency * frequency * error : 0) +
      (this.hasVelocity ? 2 * damping * frequency * (this.velocity[axis] - velocity) : 0) +
      this.acceleration[axis] +
      positionSumGains[axis] * errorSums[axis]
    );
  }
}
