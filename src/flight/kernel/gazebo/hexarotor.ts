import { Point } from '../../../core/kernel/point';
import { clamp, cosOf, PI, sinOf, turnOf, wrapAngle } from '../../../core/kernel/scalar';
import { CONTROL_STEP_S, GRAVITY_MPS2 } from '../../../protocol/constants';
import { Odometry } from '../../../protocol/kernel/percept';
import { FlightController, HexarotorSpec } from '../../../protocol/kernel/specs';
import { Pose } from '../flight';

/** The attitude loop, the rotors and the body run at 400 Hz. */
const SUBSTEPS = 20;
const DT = CONTROL_STEP_S / SUBSTEPS;
/** The position loop reads odometry that is this many substeps old. It is fitted to flights in Gazebo. */
const ODOMETRY_LAG_SUBSTEPS = 7;
/** Newtons for each (rad/s)² of a rotor. */
const THRUST_CONSTANT = 2.564574e-5;
/** The moment on the rotors, for each m/s of airspeed and each rad/s of rotor speed. */
const ROLLING_MOMENT = 1e-6;
/** The lags of a rotor's speed. */
const RISING_S = 0.0125;
const FALLING_S = 0.025;
/** Euler angles are singular at a pitch of 90°. Below this cosine of the pitch, a quaternion is turned instead. */
const LEAST_COS_PITCH = 0.1;

/** What the position loop asks of the attitude loop. `../../drone.ts` reads it in this order. */
export class AttitudeTarget {
  rollRad: f64 = 0;
  pitchRad: f64 = 0;
  yawRateRadPerS: f64 = 0;
  thrustN: f64 = 0;
}

class Rotor {
  speedRadPerS: f64 = 0;
  /** The speeds that the attitude loop asked for in the last substep, and in the one before it. */
  wantedRadPerS: f64 = 0;
  arrivedRadPerS: f64 = 0;
  readonly sin: f64;
  readonly cos: f64;

  constructor(
    angleRad: f64,
    readonly spin: f64,
  ) {
    this.sin = Math.sin(angleRad);
    this.cos = Math.cos(angleRad);
  }
}

/** A rigid body with six rotors and the official attitude loop. */
export class Hexarotor {
  /** The body as the position loop knows it. */
  readonly laggedPose: Pose = new Pose();
  readonly laggedVelocity: Point = new Point();
  /** In the body frame. */
  readonly rates: Point = new Point();
  private rollErrorSum: f64 = 0;
  private pitchErrorSum: f64 = 0;
  private readonly rotors: Rotor[] = [];
  /** The share of its error that a rotor's speed keeps after a substep. */
  private readonly keptRising: f64 = Math.exp(-DT / RISING_S);
  private readonly keptFalling: f64 = Math.exp(-DT / FALLING_S);
  /** Over the rotors: the sum of speeds, of thrusts, and of thrusts as they roll, pitch and yaw. */
  private speedSum: f64 = 0;
  private liftN: f64 = 0;
  private readonly turningN: Point = new Point();
  private readonly turned: Odometry = new Odometry();
  private readonly attitude: Odometry = new Odometry();

  constructor(
    readonly spec: HexarotorSpec,
    rotorAnglesRad: StaticArray<f64>,
    private readonly gains: FlightController,
    private readonly pose: Pose,
    private readonly velocity: Point,
  ) {
    for (let i = 0; i < rotorAnglesRad.length; i++) this.rotors.push(new Rotor(rotorAnglesRad[i], i & 1 ? 1 : -1));
    this.sampleOdometry();
  }

  halt(): void {
    this.velocity.set(0, 0, 0);
    this.rates.set(0, 0, 0);
  }

  stopAt(pose: Pose): void {
    this.pose.copyPose(pose);
    this.halt();
    this.sampleOdometry();
  }

  /**
   * One control step. With no target the motors are off. The centre goes no lower than `floorM`.
   * A command reaches the rotors two substeps late, and their new speed acts from the substep after that.
   */
  step(target: AttitudeTarget | null, windMps: Point, floorM: f64): void {
    for (let substep = 0; substep < SUBSTEPS; substep++) {
      if (substep == SUBSTEPS - ODOMETRY_LAG_SUBSTEPS) this.sampleOdometry();
      this.sumRotors();
      if (target) this.driveRotors(target);
      else for (let i = 0; i < this.rotors.length; i++) this.rotors[i].speedRadPerS = 0;
      this.integrate(windMps, floorM);
    }
    this.pose.yawRad = wrapAngle(this.pose.yawRad);
  }

  private sampleOdometry(): void {
    this.laggedPose.copyPose(this.pose);
    this.laggedVelocity.copy(this.velocity);
  }

  private sumRotors(): void {
    let speed: f64 = 0;
    let lift: f64 = 0;
    let roll: f64 = 0;
    let pitch: f64 = 0;
    let yaw: f64 = 0;
    for (let i = 0; i < this.rotors.length; i++) {
      const rotor = this.rotors[i];
      const thrustN = THRUST_CONSTANT * rotor.speedRadPerS * rotor.speedRadPerS;
      speed += rotor.speedRadPerS;
      lift += thrustN;
      roll += thrustN * rotor.sin;
      pitch -= thrustN * rotor.cos;
      yaw += rotor.spin * thrustN;
    }
    this.speedSum = speed;
    this.liftN = lift;
    this.turningN.set(roll, pitch, yaw);
  }

  /** The attitude loop and the mixer. Each rotor is clipped on its own, and nothing is rebalanced. */
  private driveRotors(target: AttitudeTarget): void {
    const spec = this.spec;
    const gains = this.gains;
    const w = this.rates;
    const inertia = spec.assumedInertiaKgM2;
    const rollError = target.rollRad - this.pose.rollRad;
    const pitchError = target.pitchRad - this.pose.pitchRad;
    this.rollErrorSum = clamp(this.rollErrorSum + rollError, -gains.tiltSumLimit, gains.tiltSumLimit);
    this.pitchErrorSum = clamp(this.pitchErrorSum + pitchError, -gains.tiltSumLimit, gains.tiltSumLimit);
    const alphaX = gains.tiltGainPerS2 * rollError + gains.tiltSumGain * this.rollErrorSum - spec.rateGainsPerS.x * w.x;
    const alphaY =
      gains.tiltGainPerS2 * pitchError + gains.tiltSumGain * this.pitchErrorSum - spec.rateGainsPerS.y * w.y;
    const alphaZ = spec.rateGainsPerS.z * (target.yawRateRadPerS - w.z);
    // The wanted torque is J·α − w × J·w, here as each rotor's share of it.
    const roll = (inertia.x * alphaX - w.y * w.z * (inertia.z - inertia.y)) / (3 * spec.assumedArmM);
    const pitch = (inertia.y * alphaY - w.z * w.x * (inertia.x - inertia.z)) / (3 * spec.assumedArmM);
    const yaw = (inertia.z * alphaZ - w.x * w.y * (inertia.y - inertia.x)) / (6 * spec.yawTorqueM);
    const lift = target.thrustN / 6;
    for (let i = 0; i < this.rotors.length; i++) {
      const rotor = this.rotors[i];
      const excess = rotor.speedRadPerS - rotor.arrivedRadPerS;
      rotor.speedRadPerS = rotor.arrivedRadPerS + excess * (excess < 0 ? this.keptRising : this.keptFalling);
      rotor.arrivedRadPerS = rotor.wantedRadPerS;
      const thrustN = clamp(lift + roll * rotor.sin - pitch * rotor.cos + rotor.spin * yaw, 0, Infinity);
      rotor.wantedRadPerS = clamp(sqrt(thrustN * (1 / THRUST_CONSTANT)), 0, spec.maxRotorRadPerS);
    }
  }

  /** One substep of the semi-implicit Euler method. */
  private integrate(windMps: Point, floorM: f64): void {
    const spec = this.spec;
    const pose = this.pose;
    const velocity = this.velocity;
    const w = this.rates;
    const roll = turnOf(pose.rollRad);
    const pitch = turnOf(pose.pitchRad);
    const yaw = turnOf(pose.yawRad);

    // The airspeed is taken into the body frame, and the force out of it, by yaw, pitch and roll in turn.
    const airX = velocity.x - windMps.x;
    const airY = velocity.y - windMps.y;
    const airZ = velocity.z - windMps.z;
    const airAhead = cosOf(yaw) * airX + sinOf(yaw) * airY;
    const airForward = cosOf(pitch) * airAhead - sinOf(pitch) * airZ;
    const airLeft =
      cosOf(roll) * (cosOf(yaw) * airY - sinOf(yaw) * airX) +
      sinOf(roll) * (sinOf(pitch) * airAhead + cosOf(pitch) * airZ);
    const drag = spec.rotorDrag * this.speedSum;

    const inertia = spec.inertiaKgM2;
    const rolling = ROLLING_MOMENT * this.speedSum;
    const torqueX = spec.armM * this.turningN.x + spec.rotorHeightM * drag * airLeft - rolling * airForward;
    const torqueY = spec.armM * this.turningN.y - spec.rotorHeightM * drag * airForward - rolling * airLeft;
    const torqueZ = spec.yawTorqueM * this.turningN.z - drag * spec.armM * spec.armM * w.z;
    const alphaX = (torqueX - w.y * w.z * (inertia.z - inertia.y)) / inertia.x;
    const alphaY = (torqueY - w.z * w.x * (inertia.x - inertia.z)) / inertia.y;
    const alphaZ = (torqueZ - w.x * w.y * (inertia.y - inertia.x)) / inertia.z;

    // The body turns about its centre of mass c, so its centre also feels the force −m·(α × c + w × (w × c)).
    const leverKgM = spec.massKg * spec.centerOfMassHeightM;
    const forwardN = -drag * airForward - leverKgM * (alphaY + w.x * w.z);
    const leftN = -drag * airLeft + leverKgM * (alphaX - w.y * w.z);
    const upN = this.liftN + leverKgM * (w.x * w.x + w.y * w.y);
    const sideN = cosOf(roll) * leftN - sinOf(roll) * upN;
    const normalN = sinOf(roll) * leftN + cosOf(roll) * upN;
    const aheadN = cosOf(pitch) * forwardN + sinOf(pitch) * normalN;
    const perKg = DT / spec.massKg;
    velocity.x += perKg * (cosOf(yaw) * aheadN - sinOf(yaw) * sideN);
    velocity.y += perKg * (sinOf(yaw) * aheadN + cosOf(yaw) * sideN);
    velocity.z += perKg * (cosOf(pitch) * normalN - sinOf(pitch) * forwardN) - DT * GRAVITY_MPS2;
    if (pose.z + DT * velocity.z < floorM) {
      // Friction holds a drone that stands, so it neither slides nor turns.
      pose.z = floorM;
      pose.rollRad = pose.pitchRad = 0;
      return this.halt();
    }
    pose.addScaled(velocity, DT);
    w.set(w.x + DT * alphaX, w.y + DT * alphaY, w.z + DT * alphaZ);

    if (cosOf(pitch) < LEAST_COS_PITCH) return this.turnAsQuaternion();
    const yawRate = (w.y * sinOf(roll) + w.z * cosOf(roll)) / cosOf(pitch);
    pose.rollRad += DT * (w.x + yawRate * sinOf(pitch));
    pose.pitchRad += DT * (w.y * cosOf(roll) - w.z * sinOf(roll));
    pose.yawRad += DT * yawRate;
    if (abs(pose.rollRad) > PI) pose.rollRad = wrapAngle(pose.rollRad);
  }

  private turnAsQuaternion(): void {
    const pose = this.pose;
    const q = this.turned;
    const before = this.attitude;
    before.orient(pose.rollRad, pose.pitchRad, pose.yawRad);
    q.orient(DT * this.rates.x, DT * this.rates.y, DT * this.rates.z);
    q.turnBy(before);
    pose.rollRad = q.rollRad;
    pose.pitchRad = q.pitchRad;
    pose.yawRad = q.yawRad;
  }
}
