// A percept, written in place. `../port.ts` reads and writes the fields of these classes in the order that they have here.
import { Pool, copyList } from '../../core/kernel/lists';
import { Point } from '../../core/kernel/point';
import { atan2, clamp, cosOf, sinOf, turnOf } from '../../core/kernel/scalar';
import { vec, Vec, zero } from '../../core/kernel/vector';
import { Message } from './message';

export class Odometry {
  x: f64 = 0;
  y: f64 = 0;
  z: f64 = 0;
  qx: f64 = 0;
  qy: f64 = 0;
  qz: f64 = 0;
  qw: f64 = 1;
  yawRad: f64 = 0;
  vx: f64 = 0;
  vy: f64 = 0;
  vz: f64 = 0;
  /** The body rates. */
  wx: f64 = 0;
  wy: f64 = 0;
  wz: f64 = 0;

  get position(): Vec {
    return vec(this.x, this.y, this.z);
  }

  get velocity(): Vec {
    return vec(this.vx, this.vy, this.vz);
  }

  get orientation(): v128 {
    return f32x4(f32(this.qx), f32(this.qy), f32(this.qz), f32(this.qw));
  }

  get rollRad(): f64 {
    return atan2(2 * (this.qy * this.qz + this.qx * this.qw), 1 - 2 * (this.qx * this.qx + this.qy * this.qy));
  }

  get pitchRad(): f64 {
    return Math.asin(clamp(2 * (this.qy * this.qw - this.qx * this.qz), -1, 1));
  }

  /** The rate of the heading, from the body rates. */
  get headingRateRadPerS(): f64 {
    const upY = 2 * (this.qy * this.qz + this.qw * this.qx);
    const upZ = 1 - 2 * (this.qx * this.qx + this.qy * this.qy);
    return (this.wy * upY + this.wz * upZ) / (upY * upY + upZ * upZ);
  }

  copy(other: Odometry): void {
    for (let at: usize = 0; at < offsetof<Odometry>(); at += 16) {
      v128.store(changetype<usize>(this) + at, v128.load(changetype<usize>(other) + at));
    }
  }

  /** R = Rz(yaw)·Ry(pitch)·Rx(roll), from the body to the world. */
  orient(rollRad: f64, pitchRad: f64, yawRad: f64): void {
    const roll = turnOf(rollRad / 2);
    const pitch = turnOf(pitchRad / 2);
    const yaw = turnOf(yawRad / 2);
    const cc = cosOf(pitch) * cosOf(yaw);
    const cs = cosOf(pitch) * sinOf(yaw);
    const sc = sinOf(pitch) * cosOf(yaw);
    const ss = sinOf(pitch) * sinOf(yaw);
    this.qx = sinOf(roll) * cc - cosOf(roll) * ss;
    this.qy = cosOf(roll) * sc + sinOf(roll) * cs;
    this.qz = cosOf(roll) * cs - sinOf(roll) * sc;
    this.qw = cosOf(roll) * cc + sinOf(roll) * ss;
    this.yawRad = yawRad;
  }

  /** Turns the orientation further, by the rotation of another in the world frame. */
  turnBy(turn: Odometry): void {
    const x = turn.qx * this.qw + turn.qw * this.qx + turn.qy * this.qz - turn.qz * this.qy;
    const y = turn.qy * this.qw + turn.qw * this.qy + turn.qz * this.qx - turn.qx * this.qz;
    const z = turn.qz * this.qw + turn.qw * this.qz + turn.qx * this.qy - turn.qy * this.qx;
    const w = turn.qw * this.qw - turn.qx * this.qx - turn.qy * this.qy - turn.qz * this.qz;
    this.qx = x;
    this.qy = y;
    this.qz = z;
    this.qw = w;
    this.yawRad = atan2(2 * (x * y + z * w), 1 - 2 * (y * y + z * z));
  }
}

/** A body's x, y and z as world vectors. */
export class BodyAxes {
  readonly forward: Point = new Point();
  readonly left: Point = new Point();
  readonly up: Point = new Point();

  follow(pose: Odometry): void {
    const x = pose.qx;
    const y = pose.qy;
    const z = pose.qz;
    const w = pose.qw;
    // Dividing by the squared norm makes up for a quaternion that was logged with few digits.
    const k = 2 / (x * x + y * y + z * z + w * w);
    this.forward.set(1 - k * (y * y + z * z), k * (x * y + z * w), k * (x * z - y * w));
    this.left.set(k * (x * y - z * w), 1 - k * (x * x + z * z), k * (y * z + x * w));
    this.up.set(k * (x * z + y * w), k * (y * z - x * w), 1 - k * (x * x + y * y));
  }

  /** Adds a vector of the body frame to one of the world. */
  addTo(sum: Point, x: f64, y: f64, z: f64): void {
    sum.addScaled(this.forward, x).addScaled(this.left, y).addScaled(this.up, z);
  }
}

export class GimbalState {
  pitchRad: f64 = 0;
  yawRad: f64 = 0;
  pitchRateRadPerS: f64 = 0;
  yawRateRadPerS: f64 = 0;

  set(pitchRad: f64, yawRad: f64, pitchRateRadPerS: f64, yawRateRadPerS: f64): void {
    this.pitchRad = pitchRad;
    this.yawRad = yawRad;
    this.pitchRateRadPerS = pitchRateRadPerS;
    this.yawRateRadPerS = yawRateRadPerS;
  }
}

/** A unit direction, with a range in the fourth lane. */
export type Ray = v128;

export function rangeOf(ray: Ray): f32 {
  return f32x4.extract_lane(ray, 3);
}

export function withRange(ray: Ray, rangeM: f32): Ray {
  return f32x4.replace_lane(ray, 3, rangeM);
}

/** Whether a ray met a surface that was not too near to measure. */
export function isReturn(ray: Ray): bool {
  return (i32(rangeOf(ray) > 0) & i32(rangeOf(ray) < Infinity)) != 0;
}

/** Where a ray ends. The fourth lane means nothing. */
export function endOf(origin: Vec, ray: Ray): Vec {
  return f32x4.add(origin, f32x4.mul(ray, v128.shuffle<i32>(ray, ray, 3, 3, 3, 3)));
}

export class Scan {
  readonly origin: Point = new Point();
  /** None if there is no scan. */
  readonly rays: Ray[] = [];
  readonly blocked: u8[] = [];
  readonly azimuthIndices: i32[] = [];
  servoRollRad: f64 = 0;

  copy(other: Scan): void {
    this.origin.copy(other.origin);
    this.servoRollRad = other.servoRollRad;
    copyList(this.rays, other.rays);
    copyList(this.blocked, other.blocked);
    copyList(this.azimuthIndices, other.azimuthIndices);
  }
}

export class Detection {
  position: Vec = zero();
  /** As the scene has it, of any length. */
  normal: Vec = zero();
  score: f64 = 0;
}

export class Percept {
  timeS: f64 = 0;
  timeLeftS: f64 = 0;
  undeliveredScore: f64 = 0;
  /** A bit for each linked drone. */
  neighbors: u32 = 0;
  stationLinked: i32 = 0;
  cameraFired: i32 = 0;
  commandRejected: i32 = 0;
  readonly gimbal: GimbalState = new GimbalState();
  readonly scan: Scan = new Scan();
  readonly detections: Pool<Detection> = new Pool<Detection>();
  /** Keyframes too. */
  readonly messages: Pool<Message> = new Pool<Message>();

  constructor(
    readonly odometry: Odometry,
    /** Of the whole fleet. Only those of neighbors may be read. */
    private readonly odometries: StaticArray<Odometry>,
  ) {}

  /** Null unless that drone is a neighbor. */
  odometryOf(drone: i32): Odometry | null {
    return (this.neighbors >> drone) & 1 ? this.odometries[drone] : null;
  }
}
