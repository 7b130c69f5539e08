import { distance, type Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import type { Command } from '../protocol/command.js';
import type { DroneSpec } from '../protocol/specs.js';
import { Airframe } from './airframe.js';
import { Controller, withinLimits } from './controller.js';
import { Gimbal } from './gimbal.js';
import { Hull } from './hull.js';

/** All of one drone that moves. */
export class Drone {
  readonly body: Airframe;
  readonly gimbal: Gimbal;
  alive = true;
  commandRejected = false;
  distanceM = 0;
  /** Where the last control step began. */
  previous: Vec3;
  /** At either end of the last control step. */
  airborne: boolean;
  private readonly controller: Controller;
  private readonly hull: Hull;

  constructor(
    geometry: Geometry,
    readonly spec: DroneSpec,
  ) {
    this.body = new Airframe(spec.flight, spec.start, spec.startYawRad);
    this.gimbal = new Gimbal(spec.camera);
    this.controller = new Controller(this.body);
    this.hull = new Hull(geometry, spec.start, spec.flight.radiusM);
    this.previous = this.body.position;
    this.airborne = this.hull.airborneAt(this.body.z);
  }

  accept(command: Command | undefined): void {
    const flight = command?.flight;
    this.commandRejected = flight !== undefined && !withinLimits(flight, this.spec.flight);
    this.controller.accept(this.commandRejected ? undefined : flight, this.body);
    this.gimbal.accept(command?.gimbal);
  }

  /** Flies one control step. The structure stops any drone; this says whether it was hit in the air. */
  step(geometry: Geometry): boolean {
    const { body, hull } = this;
    const from = (this.previous = body.position);
    this.controller.fly(body);
    this.gimbal.step();
    hull.prepare(geometry, from, body.position);
    body.restOn(hull.floorM);
    const to = body.position;
    this.airborne = hull.airborneAt(Math.max(from[2], to[2]));
    if (hull.touches(geometry, from, to)) {
      body.stopAt(from);
      return this.airborne;
    }
    this.distanceM += distance(from, to);
    return false;
  }

  /** The wreck stays where it is, and is no obstacle. */
  kill(): void {
    const { body, gimbal } = this;
    this.alive = false;
    body.stopAt(body.position);
    body.roll.rateRadPerS = body.pitch.rateRadPerS = body.yawRateRadPerS = 0;
    gimbal.pitch.rateRadPerS = gimbal.yaw.rateRadPerS = 0;
  }
}
