import { DOWN, type Vec3 } from '../../core/vector.js';
import { GROUND_BAND_M, type Geometry } from '../../geometry/geometry.js';
import type { FlightCommand } from '../../protocol/command.js';
import { LANDED_HEIGHT_M, MOVING_MPS, TAKE_OFF_HEIGHT_M } from '../../protocol/defaults.js';
import { hexarotorOf } from '../../protocol/hexarotor.js';
import type { DroneSpec } from '../../protocol/specs.js';
import { closestApproachM, type AttitudeTarget, type DroneContacts, type FlightModel } from '../flight-model.js';
import { SphereSweeper } from '../sphere-sweeper.js';
import { PositionController } from './controller.js';
import { Hexarotor } from './hexarotor.js';
import {
  boundingRadiusM,
  boundingSphereOf,
  touchesHull,
  touchesTriangles,
  type HullMotion,
  type HullPose,
} from './hull.js';

/** A drone that sinks to the ground plane reaches this far into it, so that it touches a plate that lies flush with it. */
const GROUND_CONTACT_M = 1e-3;

/** `gazebo` physics: the official controller on six rotors, with a flat hull and the official contact rule. */
export class GazeboFlight implements FlightModel {
  readonly body: Hexarotor;
  readonly radiusM: number;
  /** From when it is above 0.5 m and faster than 0.1 m/s, until it is under 0.1 m and slower than that. */
  airborne = false;
  attitudeTarget: AttitudeTarget | null = null;
  private from: HullPose;
  /** The height of the roof or platform that it starts on, from which its take-off is measured. Else 0. */
  private readonly launchHeightM: number;
  private readonly controller: PositionController;
  private readonly sweeper: SphereSweeper;

  constructor(geometry: Geometry, spec: DroneSpec) {
    const { start } = spec;
    this.body = new Hexarotor(hexarotorOf(spec), start, spec.startYawRad);
    this.radiusM = boundingRadiusM(this.body.spec.hull);
    this.from = this.pose();
    const supportM = start[2] - geometry.firstHit(start, DOWN, Math.max(TAKE_OFF_HEIGHT_M, this.radiusM));
    this.launchHeightM = supportM > GROUND_BAND_M ? supportM : 0;
    this.controller = new PositionController(spec.flight, spec.startYawRad);
    this.sweeper = new SphereSweeper(geometry, start, this.radiusM);
  }

  get previous(): Vec3 {
    return this.from.position;
  }

  /** Of the last control step. */
  get motion(): HullMotion {
    return { hull: this.body.spec.hull, from: this.from, to: this.pose() };
  }

  rejects(): boolean {
    return false;
  }

  accept(command: FlightCommand | undefined): void {
    this.controller.accept(command);
  }

  disarm(): void {
    this.controller.disarm();
  }

  step(geometry: Geometry, windMps: Vec3): boolean {
    const { body } = this;
    const from = (this.from = this.pose());
    this.attitudeTarget = this.controller.update(body);
    body.step(this.attitudeTarget, windMps, this.floorM(geometry));
    const moving = body.speedMps > MOVING_MPS;
    if (moving && Math.abs(body.z - this.launchHeightM) > TAKE_OFF_HEIGHT_M) this.airborne = true;
    if (this.airborne ? this.touchesAnything(geometry) : this.meetsWall(geometry)) {
      body.stopAt(from.position, from.orientation);
      return this.airborne;
    }
    if (!moving && body.z < LANDED_HEIGHT_M) this.airborne = false;
    return false;
  }

  private pose(): HullPose {
    return { position: this.body.position, orientation: this.body.orientation };
  }

  /** The height at which the centre rests. In the air only the ground plane carries a drone. Nothing pushes it up. */
  private floorM(geometry: Geometry): number {
    const { z, position, spec } = this.body;
    const belowM = this.airborne ? z + GROUND_CONTACT_M : geometry.firstHit(position, DOWN, z + 1);
    return Math.min(z, Math.max(-GROUND_CONTACT_M, z - belowM) + spec.hull.boxHalfSizeM[2]);
  }

  private touchesAnything(geometry: Geometry): boolean {
    const { body, previous, radiusM } = this;
    // The probe passes over triangles that are as low as the ground, such as a base plate.
    const low = Math.min(previous[2], body.z) < radiusM + GROUND_BAND_M;
    if (!low && !this.sweeper.touches(geometry, previous, body.position, radiusM)) return false;
    const { motion } = this;
    const bounds = boundingSphereOf(motion);
    return touchesTriangles(motion, geometry.trianglesNear(bounds.center, bounds.radiusM));
  }

  /** Before take-off: whether the step ran into something that rises above the centre, which a floor does not. */
  private meetsWall(geometry: Geometry): boolean {
    const { body, previous, from } = this;
    if (!this.sweeper.touches(geometry, previous, body.position, this.radiusM)) return false;
    if (!geometry.segmentClear(previous, body.position)) return true;
    const { motion } = this;
    const { center, radiusM } = boundingSphereOf(motion);
    const walls = geometry.trianglesNear(center, radiusM).filter((corners) => corners.some(([, , z]) => z > center[2]));
    // A drone that starts in contact with a wall may move away.
    return touchesTriangles(motion, walls) && !touchesTriangles({ ...motion, to: from }, walls);
  }
}

/** Flat hulls against each other. */
export class HullContacts implements DroneContacts {
  constructor(private readonly flights: readonly GazeboFlight[]) {}

  collide(i: number, j: number): boolean {
    const a = this.flights[i];
    const b = this.flights[j];
    const near = (a.airborne || b.airborne) && closestApproachM(a, b) <= a.radiusM + b.radiusM;
    return near && touchesHull(a.motion, b.motion);
  }
}
