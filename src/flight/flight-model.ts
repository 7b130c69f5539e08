import { clamp } from '../core/scalar.js';
import type { Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import type { FlightCommand } from '../protocol/command.js';
import type { Odometry } from '../protocol/percept.js';

/** The true pose and motion of a drone. */
export interface RigidBody {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly rollRad: number;
  readonly pitchRad: number;
  readonly yawRad: number;
  readonly position: Vec3;
  readonly speedMps: number;
  /** A new object each time. */
  odometry(): Odometry;
  /** Ends all motion where it is. */
  halt(): void;
}

/** What the position loop asks of the attitude loop. */
export interface AttitudeTarget {
  readonly rollRad: number;
  readonly pitchRad: number;
  readonly yawRateRadPerS: number;
  readonly thrustN: number;
}

/** One drone's controller, dynamics and contact with the structure, under one physics. */
export interface FlightModel {
  readonly body: RigidBody;
  /** Where the last control step began. */
  readonly previous: Vec3;
  /** Whether a contact in the last control step is a crash. */
  readonly airborne: boolean;
  /** What the attitude loop was given in the last control step. Null with the motors off; left out with no such loop. */
  readonly attitudeTarget?: AttitudeTarget | null;
  /** Whether a command is beyond the limits, and so is to be ignored. */
  rejects(command: FlightCommand): boolean;
  /** Takes the set-point of one tick. */
  accept(command: FlightCommand | undefined): void;
  /** Switches the motors off until the next command. Left out where a model has no motors. */
  disarm?(): void;
  /** Flies one control step. The structure stops any drone; this says whether it was hit in the air. */
  step(geometry: Geometry, windMps: Vec3): boolean;
}

/** Drones against each other, under one physics. They are given by their places in the fleet. */
export interface DroneContacts {
  /** Whether two living drones, `a` before `b`, touched in the last control step, with one or both airborne. */
  collide(a: number, b: number): boolean;
}

/** The least distance between two centres during the last control step, in which both moved in straight lines. */
export function closestApproachM(a: FlightModel, b: FlightModel): number {
  const x = a.previous[0] - b.previous[0];
  const y = a.previous[1] - b.previous[1];
  const z = a.previous[2] - b.previous[2];
  const dx = a.body.x - b.body.x - x;
  const dy = a.body.y - b.body.y - y;
  const dz = a.body.z - b.body.z - z;
  const travelSquared = dx * dx + dy * dy + dz * dz;
  const t = travelSquared > 0 ? clamp(-(x * dx + y * dy + z * dz) / travelSquared, 0, 1) : 0;
  return Math.sqrt((x + t * dx) ** 2 + (y + t * dy) ** 2 + (z + t * dz) ** 2);
}

/** Set-points are held to this size, so that their squares cannot overflow. */
export const MAX_SET_POINT = 1e12;

/** Copies a part of a set-point. One that is left out is zero. */
export function copySetPoint(target: number[], source: Vec3 | undefined): void {
  for (let i = 0; i < 3; i++) target[i] = source ? clamp(source[i], -MAX_SET_POINT, MAX_SET_POINT) : 0;
}
