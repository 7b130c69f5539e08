import { quaternionOf } from '../../core/rotation.js';
import { clamp, radians, wrapAngle } from '../../core/scalar.js';
import type { Vec3 } from '../../core/vector.js';
import type { Odometry } from '../../protocol/percept.js';
import { GRAVITY_MPS2, type FlightSpec } from '../../protocol/specs.js';
import type { RigidBody } from '../flight-model.js';
import { CONTROL_STEP_S } from '../timing.js';

/** The rigid body of a multirotor, in scalars because it is stepped 20 times a second. */
export class IdealAirframe implements RigidBody {
  x: number;
  y: number;
  z: number;
  vx = 0;
  vy = 0;
  vz = 0;
  yawRad: number;
  yawRateRadPerS = 0;
  readonly roll: TiltDynamics;
  readonly pitch: TiltDynamics;
  /** The share of an error in yaw rate that one step leaves. */
  private readonly yawLagDecay: number;

  constructor(
    readonly spec: FlightSpec,
    start: Vec3,
    yawRad: number,
  ) {
    this.x = start[0];
    this.y = start[1];
    this.z = start[2];
    this.yawRad = wrapAngle(yawRad);
    this.roll = new TiltDynamics(spec.attitudeFrequencyRadPerS, spec.attitudeDamping);
    this.pitch = new TiltDynamics(spec.attitudeFrequencyRadPerS, spec.attitudeDamping);
    this.yawLagDecay = Math.exp(-CONTROL_STEP_S / spec.yawLagS);
  }

  get position(): Vec3 {
    return [this.x, this.y, this.z];
  }

  get speedMps(): number {
    return Math.sqrt(this.vx * this.vx + this.vy * this.vy + this.vz * this.vz);
  }

  get rollRad(): number {
    return this.roll.angleRad;
  }

  get pitchRad(): number {
    return this.pitch.angleRad;
  }

  /** One control step towards a wanted thrust per unit mass, given in the world frame, and a wanted yaw rate. */
  step(thrustX: number, thrustY: number, thrustZ: number, yawRateRadPerS: number, windMps: Vec3): void {
    const turnRad = this.turn(yawRateRadPerS);
    const cos = Math.cos(this.yawRad + turnRad / 2);
    const sin = Math.sin(this.yawRad + turnRad / 2);
    this.yawRad = wrapAngle(this.yawRad + turnRad);

    const maxTiltRad = radians(this.spec.maxTiltDeg);
    const forward = cos * thrustX + sin * thrustY;
    const left = cos * thrustY - sin * thrustX;
    this.pitch.step(clamp(Math.atan2(forward, thrustZ), -maxTiltRad, maxTiltRad));
    this.roll.step(clamp(Math.atan2(-left, Math.sqrt(forward * forward + thrustZ * thrustZ)), -maxTiltRad, maxTiltRad));

    // Thrust acts along the body's actual z, and is as strong as it takes to give the wanted vertical part.
    const tanPitch = Math.tan(this.pitch.meanRad);
    const pushForward = thrustZ * tanPitch;
    const pushLeft = -thrustZ * Math.tan(this.roll.meanRad) * Math.sqrt(1 + tanPitch * tanPitch);
    const { dragPerS } = this.spec;
    this.accelerate(
      cos * pushForward - sin * pushLeft + dragPerS * windMps[0],
      sin * pushForward + cos * pushLeft + dragPerS * windMps[1],
      thrustZ - GRAVITY_MPS2 + dragPerS * windMps[2],
    );
  }

  /** Keeps the centre at or above the height at which the drone stands. */
  restOn(floorM: number): void {
    if (this.z >= floorM) return;
    this.z = floorM;
    this.vz = Math.max(0, this.vz);
  }

  stopAt(position: Vec3): void {
    [this.x, this.y, this.z] = position;
    this.vx = this.vy = this.vz = 0;
  }

  halt(): void {
    this.stopAt(this.position);
    this.roll.rateRadPerS = this.pitch.rateRadPerS = this.yawRateRadPerS = 0;
  }

  odometry(): Odometry {
    const { roll, pitch, yawRad, yawRateRadPerS } = this;
    const cosRoll = Math.cos(roll.angleRad);
    const sinRoll = Math.sin(roll.angleRad);
    const levelYawRate = yawRateRadPerS * Math.cos(pitch.angleRad);
    return {
      position: this.position,
      orientation: quaternionOf(roll.angleRad, pitch.angleRad, yawRad),
      yawRad,
      velocity: [this.vx, this.vy, this.vz],
      angularVelocity: [
        roll.rateRadPerS - yawRateRadPerS * Math.sin(pitch.angleRad),
        pitch.rateRadPerS * cosRoll + levelYawRate * sinRoll,
        levelYawRate * cosRoll - pitch.rateRadPerS * sinRoll,
      ],
    };
  }

  /** Lets the yaw rate follow with a first-order lag, and returns the angle turned. */
  private turn(wantedRadPerS: number): number {
    const excess = this.yawRateRadPerS - wantedRadPerS;
    this.yawRateRadPerS = wantedRadPerS + excess * this.yawLagDecay;
    return wantedRadPerS * CONTROL_STEP_S + excess * this.spec.yawLagS * (1 - this.yawLagDecay);
  }

  private accelerate(ax: number, ay: number, az: number): void {
    const { vx, vy, vz, spec } = this;
    // The trapezoidal rule, for drag and for position.
    const halfDrag = (spec.dragPerS * CONTROL_STEP_S) / 2;
    this.vx = (vx * (1 - halfDrag) + ax * CONTROL_STEP_S) / (1 + halfDrag);
    this.vy = (vy * (1 - halfDrag) + ay * CONTROL_STEP_S) / (1 + halfDrag);
    this.vz = (vz * (1 - halfDrag) + az * CONTROL_STEP_S) / (1 + halfDrag);
    // The controller asks for no more than the top speed. This trims what the lag of the attitude overshoots.
    const excess = this.speedMps / spec.maxSpeedMps;
    if (excess > 1) {
      this.vx /= excess;
      this.vy /= excess;
      this.vz /= excess;
    }
    this.x += ((vx + this.vx) * CONTROL_STEP_S) / 2;
    this.y += ((vy + this.vy) * CONTROL_STEP_S) / 2;
    this.z += ((vz + this.vz) * CONTROL_STEP_S) / 2;
  }
}

/** The free motion of x″ = −ω²x − 2ζωx′ over one control step, as the pair (c, s) of exp(At) = c·I + s·(A + ζω·I). */
function freeResponse(frequencyRadPerS: number, damping: number): [c: number, s: number] {
  const decay = damping * frequencyRadPerS * CONTROL_STEP_S;
  const split = frequencyRadPerS * Math.sqrt(Math.abs(1 - damping * damping)) * CONTROL_STEP_S;
  const envelope = Math.exp(-decay);
  if (split < 1e-6) return [envelope, envelope * CONTROL_STEP_S];
  if (damping < 1) return [envelope * Math.cos(split), (envelope * Math.sin(split) * CONTROL_STEP_S) / split];
  const slow = Math.exp(split - decay);
  const fast = Math.exp(-split - decay);
  return [(slow + fast) / 2, ((slow - fast) * CONTROL_STEP_S) / (2 * split)];
}

/** Roll or pitch as a second-order system. Each step is the exact solution, so it is stable for any setting. */
export class TiltDynamics {
  angleRad = 0;
  rateRadPerS = 0;
  /** The time average of the angle over the last step. */
  meanRad = 0;
  private readonly stiffness: number;
  private readonly friction: number;
  private readonly c: number;
  private readonly s: number;

  constructor(frequencyRadPerS: number, damping: number) {
    this.stiffness = frequencyRadPerS * frequencyRadPerS;
    this.friction = 2 * damping * frequencyRadPerS;
    const [c, s] = freeResponse(frequencyRadPerS, damping);
    this.c = c;
    this.s = s;
  }

  step(targetRad: number): void {
    const { stiffness, friction, c, s, rateRadPerS: rate } = this;
    const error = this.angleRad - targetRad;
    const nextError = c * error + s * ((friction / 2) * error + rate);
    const nextRate = c * rate - s * (stiffness * error + (friction / 2) * rate);
    // Integrating the equation of motion over the step gives ∫x = −(Δx′ + 2ζω·Δx) / ω².
    this.meanRad = targetRad - (nextRate - rate + friction * (nextError - error)) / (stiffness * CONTROL_STEP_S);
    this.angleRad = targetRad + nextError;
    this.rateRadPerS = nextRate;
  }
}
