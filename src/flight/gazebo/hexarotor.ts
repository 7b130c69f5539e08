import { compose, eulerAnglesOf, quaternionOf } from '../../core/rotation.js';
import { clamp, wrapAngle } from '../../core/scalar.js';
import type { Quat, Vec3 } from '../../core/vector.js';
import { FLIGHT_CONTROLLER, ROTOR_ANGLES_RAD, type HexarotorSpec } from '../../protocol/hexarotor.js';
import type { Odometry } from '../../protocol/percept.js';
import { GRAVITY_MPS2 } from '../../protocol/specs.js';
import type { AttitudeTarget, RigidBody } from '../flight-model.js';
import { CONTROL_STEP_S } from '../timing.js';

const { tiltGainPerS2, tiltSumLimit, tiltSumGain } = FLIGHT_CONTROLLER;

/** The attitude loop, the rotors and the body run at 400 Hz. */
const SUBSTEPS = 20;
const DT = CONTROL_STEP_S / SUBSTEPS;
/** The position loop reads odometry that is this many substeps old. It is fitted to flights in Gazebo. */
const ODOMETRY_LAG_SUBSTEPS = 7;
/** Newtons for each (rad/s)² of a rotor. */
const THRUST_CONSTANT = 2.564574e-5;
/** The moment on the rotors, for each m/s of airspeed and each rad/s of rotor speed. */
const ROLLING_MOMENT = 1e-6;
/** The share of its error that a rotor's speed keeps after a substep, with a lag of 12.5 ms rising and 25 ms falling. */
const KEPT_RISING = Math.exp(-DT / 0.0125);
const KEPT_FALLING = Math.exp(-DT / 0.025);
/** Euler angles are singular at a pitch of 90°. Below this cosine of the pitch, a quaternion is turned instead. */
const LEAST_COS_PITCH = 0.1;
const SINES = Float64Array.from(ROTOR_ANGLES_RAD, Math.sin);
const COSINES = Float64Array.from(ROTOR_ANGLES_RAD, Math.cos);

/** Scratch space: over the six rotors, the sum of speeds, of thrusts, and of thrusts as they roll, pitch and yaw. */
const sums = new Float64Array(5);

/** The body as the position loop knows it. */
export type LaggedOdometry = Pick<Hexarotor, 'x' | 'y' | 'z' | 'vx' | 'vy' | 'vz' | 'rollRad' | 'pitchRad' | 'yawRad'>;

/** A rigid body with six rotors and the official attitude loop. It is in scalars, as it takes 400 steps a second. */
export class Hexarotor implements RigidBody {
  x: number;
  y: number;
  z: number;
  vx = 0;
  vy = 0;
  vz = 0;
  rollRad = 0;
  pitchRad = 0;
  readonly lagged: LaggedOdometry = { x: 0, y: 0, z: 0, vx: 0, vy: 0, vz: 0, rollRad: 0, pitchRad: 0, yawRad: 0 };
  /** The body rates. */
  private wx = 0;
  private wy = 0;
  private wz = 0;
  private rollErrorSum = 0;
  private pitchErrorSum = 0;
  private readonly rotorsRadPerS = new Float64Array(ROTOR_ANGLES_RAD.length);
  /** The rotor speeds that the attitude loop asked for in the last substep, and in the one before it. */
  private readonly wantedRadPerS = new Float64Array(ROTOR_ANGLES_RAD.length);
  private readonly arrivedRadPerS = new Float64Array(ROTOR_ANGLES_RAD.length);

  constructor(
    readonly spec: HexarotorSpec,
    start: Vec3,
    public yawRad: number,
  ) {
    [this.x, this.y, this.z] = start;
    this.yawRad = wrapAngle(yawRad);
    this.sampleOdometry();
  }

  get position(): Vec3 {
    return [this.x, this.y, this.z];
  }

  get orientation(): Quat {
    return quaternionOf(this.rollRad, this.pitchRad, this.yawRad);
  }

  get speedMps(): number {
    return Math.sqrt(this.vx * this.vx + this.vy * this.vy + this.vz * this.vz);
  }

  odometry(): Odometry {
    return {
      position: this.position,
      orientation: this.orientation,
      yawRad: this.yawRad,
      velocity: [this.vx, this.vy, this.vz],
      angularVelocity: [this.wx, this.wy, this.wz],
    };
  }

  halt(): void {
    this.vx = this.vy = this.vz = this.wx = this.wy = this.wz = 0;
  }

  stopAt(position: Vec3, orientation: Quat): void {
    [this.x, this.y, this.z] = position;
    [this.rollRad, this.pitchRad, this.yawRad] = eulerAnglesOf(orientation);
    this.halt();
    this.sampleOdometry();
  }

  /**
   * One control step. With no target the motors are off. The centre goes no lower than `floorM`.
   * A command reaches the rotors two substeps late, and their new speed acts from the substep after that.
   */
  step(target: AttitudeTarget | null, windMps: Vec3, floorM: number): void {
    for (let substep = 0; substep < SUBSTEPS; substep++) {
      if (substep === SUBSTEPS - ODOMETRY_LAG_SUBSTEPS) this.sampleOdometry();
      this.sumRotors();
      if (target) this.driveRotors(target);
      else this.rotorsRadPerS.fill(0);
      this.integrate(windMps, floorM);
    }
    this.yawRad = wrapAngle(this.yawRad);
  }

  private sampleOdometry(): void {
    const { lagged } = this;
    lagged.x = this.x;
    lagged.y = this.y;
    lagged.z = this.z;
    lagged.vx = this.vx;
    lagged.vy = this.vy;
    lagged.vz = this.vz;
    lagged.rollRad = this.rollRad;
    lagged.pitchRad = this.pitchRad;
    lagged.yawRad = this.yawRad;
  }

  private sumRotors(): void {
    const { rotorsRadPerS } = this;
    let speed = 0;
    let lift = 0;
    let roll = 0;
    let pitch = 0;
    let yaw = 0;
    for (let i = 0, sign = -1; i < rotorsRadPerS.length; i++, sign = -sign) {
      const thrustN = THRUST_CONSTANT * rotorsRadPerS[i] * rotorsRadPerS[i];
      speed += rotorsRadPerS[i];
      lift += thrustN;
      roll += thrustN * SINES[i];
      pitch -= thrustN * COSINES[i];
      yaw += sign * thrustN;
    }
    sums[0] = speed;
    sums[1] = lift;
    sums[2] = roll;
    sums[3] = pitch;
    sums[4] = yaw;
  }

  /** The attitude loop and the mixer. Each rotor is clipped on its own, and nothing is rebalanced. */
  private driveRotors(target: AttitudeTarget): void {
    const { spec, wx, wy, wz, rotorsRadPerS, wantedRadPerS, arrivedRadPerS } = this;
    const { assumedInertiaKgM2: inertia, rateGainsPerS: gains } = spec;
    const rollError = target.rollRad - this.rollRad;
    const pitchError = target.pitchRad - this.pitchRad;
    this.rollErrorSum = clamp(this.rollErrorSum + rollError, -tiltSumLimit, tiltSumLimit);
    this.pitchErrorSum = clamp(this.pitchErrorSum + pitchError, -tiltSumLimit, tiltSumLimit);
    const alphaX = tiltGainPerS2 * rollError + tiltSumGain * this.rollErrorSum - gains[0] * wx;
    const alphaY = tiltGainPerS2 * pitchError + tiltSumGain * this.pitchErrorSum - gains[1] * wy;
    const alphaZ = gains[2] * (target.yawRateRadPerS - wz);
    // The wanted torque is J·α − w × J·w, here as each rotor's share of it.
    const roll = (inertia[0] * alphaX - wy * wz * (inertia[2] - inertia[1])) / (3 * spec.assumedArmM);
    const pitch = (inertia[1] * alphaY - wz * wx * (inertia[0] - inertia[2])) / (3 * spec.assumedArmM);
    const yaw = (inertia[2] * alphaZ - wx * wy * (inertia[1] - inertia[0])) / (6 * spec.yawTorqueM);
    const lift = target.thrustN / 6;
    for (let i = 0, sign = -1; i < rotorsRadPerS.length; i++, sign = -sign) {
      const excess = rotorsRadPerS[i] - arrivedRadPerS[i];
      rotorsRadPerS[i] = arrivedRadPerS[i] + excess * (excess < 0 ? KEPT_RISING : KEPT_FALLING);
      arrivedRadPerS[i] = wantedRadPerS[i];
      const thrustN = lift + roll * SINES[i] - pitch * COSINES[i] + sign * yaw;
      wantedRadPerS[i] = thrustN > 0 ? Math.min(spec.maxRotorRadPerS, Math.sqrt(thrustN * (1 / THRUST_CONSTANT))) : 0;
    }
  }

  /** One substep of the semi-implicit Euler method. */
  private integrate(windMps: Vec3, floorM: number): void {
    const { spec, wx, wy, wz } = this;
    const cosRoll = Math.cos(this.rollRad);
    const sinRoll = Math.sin(this.rollRad);
    const cosPitch = Math.cos(this.pitchRad);
    const sinPitch = Math.sin(this.pitchRad);
    const cosYaw = Math.cos(this.yawRad);
    const sinYaw = Math.sin(this.yawRad);

    // The airspeed is taken into the body frame, and the force out of it, by yaw, pitch and roll in turn.
    const airX = this.vx - windMps[0];
    const airY = this.vy - windMps[1];
    const airZ = this.vz - windMps[2];
    const airAhead = cosYaw * airX + sinYaw * airY;
    const airForward = cosPitch * airAhead - sinPitch * airZ;
    const airLeft = cosRoll * (cosYaw * airY - sinYaw * airX) + sinRoll * (sinPitch * airAhead + cosPitch * airZ);
    const drag = spec.rotorDrag * sums[0];

    const { armM, rotorHeightM, inertiaKgM2: inertia } = spec;
    const torqueX = armM * sums[2] + rotorHeightM * drag * airLeft - ROLLING_MOMENT * sums[0] * airForward;
    const torqueY = armM * sums[3] - rotorHeightM * drag * airForward - ROLLING_MOMENT * sums[0] * airLeft;
    const torqueZ = spec.yawTorqueM * sums[4] - drag * armM * armM * wz;
    const alphaX = (torqueX - wy * wz * (inertia[2] - inertia[1])) / inertia[0];
    const alphaY = (torqueY - wz * wx * (inertia[0] - inertia[2])) / inertia[1];
    const alphaZ = (torqueZ - wx * wy * (inertia[1] - inertia[0])) / inertia[2];

    // The body turns about its centre of mass c, so its centre also feels the force −m·(α × c + w × (w × c)).
    const leverKgM = spec.massKg * spec.centerOfMassHeightM;
    const forwardN = -drag * airForward - leverKgM * (alphaY + wx * wz);
    const leftN = -drag * airLeft + leverKgM * (alphaX - wy * wz);
    const upN = sums[1] + leverKgM * (wx * wx + wy * wy);
    const sideN = cosRoll * leftN - sinRoll * upN;
    const normalN = sinRoll * leftN + cosRoll * upN;
    const aheadN = cosPitch * forwardN + sinPitch * normalN;
    const perKg = DT / spec.massKg;
    this.vx += perKg * (cosYaw * aheadN - sinYaw * sideN);
    this.vy += perKg * (sinYaw * aheadN + cosYaw * sideN);
    this.vz += perKg * (cosPitch * normalN - sinPitch * forwardN) - DT * GRAVITY_MPS2;
    this.z += DT * this.vz;
    if (this.z < floorM) {
      // Friction holds a drone that stands, so it neither slides nor turns.
      this.z = floorM;
      this.rollRad = this.pitchRad = 0;
      return this.halt();
    }
    this.x += DT * this.vx;
    this.y += DT * this.vy;
    this.wx += DT * alphaX;
    this.wy += DT * alphaY;
    this.wz += DT * alphaZ;

    if (cosPitch < LEAST_COS_PITCH) {
      const turn = quaternionOf(DT * this.wx, DT * this.wy, DT * this.wz);
      [this.rollRad, this.pitchRad, this.yawRad] = eulerAnglesOf(compose(this.orientation, turn));
      return;
    }
    const yawRate = (this.wy * sinRoll + this.wz * cosRoll) / cosPitch;
    this.rollRad += DT * (this.wx + yawRate * sinPitch);
    this.pitchRad += DT * (this.wy * cosRoll - this.wz * sinRoll);
    this.yawRad += DT * yawRate;
    if (Math.abs(this.rollRad) > Math.PI) this.rollRad = wrapAngle(this.rollRad);
  }
}
