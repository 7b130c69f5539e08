import { Point } from '../../core/kernel/point';
import { clamp, norm, wrapAngle } from '../../core/kernel/scalar';
import { Controls } from '../../protocol/kernel/command';
import { Odometry } from '../../protocol/kernel/percept';
import { DroneSpec } from '../../protocol/kernel/specs';

/** A position, and intrinsic Z-Y-X angles. `../drone.ts` reads the six numbers in this order. */
export class Pose extends Point {
  rollRad: f64 = 0;
  pitchRad: f64 = 0;
  yawRad: f64 = 0;

  copyPose(other: Pose): void {
    this.copy(other);
    this.rollRad = other.rollRad;
    this.pitchRad = other.pitchRad;
    this.yawRad = other.yawRad;
  }
}

/** One drone's controller, dynamics and contact with the structure, under one physics. */
export abstract class Flight {
  readonly pose: Pose = new Pose();
  /** Where the last control step began. */
  readonly previous: Pose = new Pose();
  readonly velocity: Point = new Point();
  /** Whether a contact in the last control step is a crash. */
  airborne: bool = false;

  constructor(spec: DroneSpec) {
    this.pose.copy(spec.start);
    this.pose.yawRad = wrapAngle(spec.startYawRad);
    this.previous.copyPose(this.pose);
  }

  /** Whether a set-point is beyond the limits, and so is to be ignored. */
  abstract rejects(controls: Controls): bool;
  /** Takes the set-point of one tick. */
  abstract accept(controls: Controls): void;
  /** Flies one control step. The structure stops any drone; this says whether it was hit in the air. */
  abstract step(windMps: Point): bool;
  /** Whether it touched a later drone of the fleet in the last control step, with one or both airborne. */
  abstract collides(other: Flight): bool;
  /** Ends all motion where it is. */
  abstract halt(): void;
  protected abstract describeRates(odometry: Odometry): void;

  describe(odometry: Odometry): void {
    const pose = this.pose;
    odometry.x = pose.x;
    odometry.y = pose.y;
    odometry.z = pose.z;
    odometry.orient(pose.rollRad, pose.pitchRad, pose.yawRad);
    odometry.vx = this.velocity.x;
    odometry.vy = this.velocity.y;
    odometry.vz = this.velocity.z;
    this.describeRates(odometry);
  }

  /** The least distance between two centres during the last control step, in which both moved in straight lines. */
  protected closestApproachM(other: Flight): f64 {
    const x = this.previous.x - other.previous.x;
    const y = this.previous.y - other.previous.y;
    const z = this.previous.z - other.previous.z;
    const dx = this.pose.x - other.pose.x - x;
    const dy = this.pose.y - other.pose.y - y;
    const dz = this.pose.z - other.pose.z - z;
    const travelSquared = dx * dx + dy * dy + dz * dz;
    const t = travelSquared > 0 ? clamp(-(x * dx + y * dy + z * dz) / travelSquared, 0, 1) : 0;
    return norm(x + t * dx, y + t * dy, z + t * dz);
  }
}
