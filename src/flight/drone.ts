import { KernelObject, type Address, type Arena } from '../core/arena.js';
import { quaternionOf } from '../core/rotation.js';
import { length, type Vec3 } from '../core/vector.js';
import type { GimbalState, Keyframe, Odometry, Scan } from '../protocol/percept.js';
import type { Port } from '../protocol/port.js';
import { readOdometry, readScan } from '../protocol/readings.js';
import type { DroneSpec } from '../protocol/specs.js';
import type { HullPose } from './hull.js';

/** A position, and intrinsic Z-Y-X angles. */
export interface Pose {
  readonly position: Vec3;
  readonly rollRad: number;
  readonly pitchRad: number;
  readonly yawRad: number;
}

/** What the position loop asks of the attitude loop. */
export interface AttitudeTarget {
  readonly rollRad: number;
  readonly pitchRad: number;
  readonly yawRateRadPerS: number;
  readonly thrustN: number;
}

interface Calls {
  truthOf(member: Address): Address;
  trueScanOf(member: Address): Address;
  keyframeOf(member: Address): Address;
  attitudeTargetOf(member: Address): Address;
  disarm(member: Address): void;
}

/** The fields of the kernel's `Member`, `SimulatedDrone` and `Flight`. */
const MEMBER = { drone: 0, camera: 2 };
const DRONE = { alive: 2, commandRejected: 3, idleTicks: 4, flight: 5 };
const FLIGHT = { pose: 0, previous: 1, velocity: 2 };

/** The true state of one drone, which lies in the kernel. Each getter gives new objects. */
export class SimulatedDrone extends KernelObject<Calls> {
  /** The kernel's. */
  readonly camera: Address;
  private readonly drone: Address;

  constructor(
    arena: Arena,
    member: Address,
    readonly spec: DroneSpec,
    private readonly port: Port,
  ) {
    super(arena, member);
    this.drone = arena.field(member, MEMBER.drone);
    this.camera = arena.field(member, MEMBER.camera);
  }

  get alive(): boolean {
    return this.arena.field(this.drone, DRONE.alive) !== 0;
  }

  get commandRejected(): boolean {
    return this.arena.field(this.drone, DRONE.commandRejected) !== 0;
  }

  get idleTicks(): number {
    return this.arena.field(this.drone, DRONE.idleTicks);
  }

  get distanceM(): number {
    return this.arena.f64[this.drone >> 3];
  }

  get pose(): Pose {
    return this.poseAt(FLIGHT.pose);
  }

  get position(): Vec3 {
    return this.arena.point(this.part(FLIGHT.pose));
  }

  get speedMps(): number {
    return length(this.arena.point(this.part(FLIGHT.velocity)));
  }

  /** Without noise. */
  get odometry(): Odometry {
    return readOdometry(this.arena, this.calls.truthOf(this.address));
  }

  get gimbal(): GimbalState {
    return this.port.gimbal;
  }

  /** Where the last control step began, and where it ended. */
  get step(): { readonly from: HullPose; readonly to: HullPose } {
    const [from, to] = [FLIGHT.previous, FLIGHT.pose].map((field) => {
      const { position, rollRad, pitchRad, yawRad } = this.poseAt(field);
      return { position, orientation: quaternionOf(rollRad, pitchRad, yawRad) };
    });
    return { from, to };
  }

  /** The last scan, without noise. */
  get scan(): Scan | null {
    return readScan(this.arena, this.calls.trueScanOf(this.address));
  }

  /** Of the keyframe that it made in the last tick, whether or not anyone received it. */
  get keyframeClouds(): Keyframe['clouds'] | null {
    const keyframe = this.calls.keyframeOf(this.address);
    return keyframe ? this.port.mail.clouds(keyframe) : null;
  }

  /** What the attitude loop was given in the last control step. Null with the motors off, or under `ideal` physics. */
  get attitudeTarget(): AttitudeTarget | null {
    const at = this.calls.attitudeTargetOf(this.address) >> 3;
    const { f64 } = this.arena;
    return at ? { rollRad: f64[at], pitchRad: f64[at + 1], yawRateRadPerS: f64[at + 2], thrustN: f64[at + 3] } : null;
  }

  /** Switches the motors off until the next command, if its physics has motors. */
  disarm(): void {
    this.calls.disarm(this.address);
  }

  private part(field: number): Address {
    return this.arena.field(this.arena.field(this.drone, DRONE.flight), field);
  }

  private poseAt(field: number): Pose {
    const address = this.part(field);
    const [rollRad, pitchRad, yawRad] = this.arena.point(address + 24);
    return { position: this.arena.point(address), rollRad, pitchRad, yawRad };
  }
}
