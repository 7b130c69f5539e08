import { distance, ZERO, type Vec3 } from '../../core/vector.js';
import type { Geometry } from '../../geometry/geometry.js';
import type { FlightCommand } from '../../protocol/command.js';
import type { DroneSpec } from '../../protocol/specs.js';
import { closestApproachM, type DroneContacts, type FlightModel } from '../flight-model.js';
import { IdealAirframe } from './airframe.js';
import { IdealController, withinLimits } from './controller.js';
import { SphereCollider, RELEASE_MARGIN_M, START_CONTACT_SHARE } from './hull.js';

/** `ideal` physics: a sphere with a top speed, whose attitude follows its target as a second-order system. */
export class IdealFlight implements FlightModel {
  readonly body: IdealAirframe;
  previous: Vec3;
  airborne: boolean;
  private readonly controller: IdealController;
  private readonly collider: SphereCollider;

  constructor(geometry: Geometry, spec: DroneSpec) {
    this.body = new IdealAirframe(spec.flight, spec.start, spec.startYawRad);
    this.controller = new IdealController(this.body);
    this.collider = new SphereCollider(geometry, spec.start, spec.flight.radiusM);
    this.previous = this.body.position;
    this.airborne = this.collider.airborneAt(this.body.z);
  }

  rejects(command: FlightCommand): boolean {
    return !withinLimits(command, this.body.spec);
  }

  accept(command: FlightCommand | undefined): void {
    this.controller.accept(command, this.body);
  }

  step(geometry: Geometry, windMps: Vec3): boolean {
    const { body, collider } = this;
    const from = (this.previous = body.position);
    // Friction holds a drone that stands.
    this.controller.fly(body, this.airborne ? windMps : ZERO);
    collider.prepare(geometry, from, body.position);
    body.restOn(collider.floorM);
    const to = body.position;
    this.airborne = collider.airborneAt(Math.max(from[2], to[2]));
    if (!collider.touches(geometry, from, to)) return false;
    body.stopAt(from);
    return this.airborne;
  }
}

const touchingM = (a: IdealFlight, b: IdealFlight): number => a.body.spec.radiusM + b.body.spec.radiusM;

/** The distance at which two drones that stand where they are now will collide, once they have taken off. */
function contactFromRestM(a: IdealFlight, b: IdealFlight): number {
  const apartM = distance(a.body.position, b.body.position);
  const fullM = touchingM(a, b);
  return apartM < fullM + RELEASE_MARGIN_M ? Math.min(fullM, START_CONTACT_SHARE * apartM) : fullM;
}

/**
 * Spheres against each other. Two explorers that stand 1 m apart have overlapping spheres, and must be able to take
 * off. Such a pair collides at a shorter distance until it has first drawn apart.
 */
export class SphereContacts implements DroneContacts {
  /** For drones i < j, at i·count + j. */
  private readonly contactM: Float64Array;

  constructor(private readonly flights: readonly IdealFlight[]) {
    this.contactM = Float64Array.from(flights.flatMap((a) => flights.map((b) => contactFromRestM(a, b))));
  }

  collide(i: number, j: number): boolean {
    const a = this.flights[i];
    const b = this.flights[j];
    const pair = i * this.flights.length + j;
    if (!a.airborne && !b.airborne) {
      this.contactM[pair] = contactFromRestM(a, b);
      return false;
    }
    const closestM = closestApproachM(a, b);
    const fullM = touchingM(a, b);
    if (closestM >= fullM + RELEASE_MARGIN_M) this.contactM[pair] = fullM;
    return closestM < this.contactM[pair];
  }
}
