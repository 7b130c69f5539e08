import { Point } from '../../../core/kernel/point';
import { Controls } from '../../../protocol/kernel/command';
import { Odometry } from '../../../protocol/kernel/percept';
import { Roster } from '../../../protocol/kernel/specs';
import { RELEASE_MARGIN_M, START_CONTACT_SHARE } from '../../contact';
import { Flight } from '../flight';
import { IdealAirframe } from './airframe';
import { SphereCollider } from './collider';
import { IdealController, withinLimits } from './controller';

/**
 * The distance at which two drones that stand so far apart will collide, once they have taken off. Two explorers that
 * stand 1 m apart have overlapping spheres, and must be able to take off. Such a pair collides at a shorter distance
 * until it has first drawn apart.
 */
function contactFromRestM(apartM: f64, touchingM: f64): f64 {
  return apartM < touchingM + RELEASE_MARGIN_M ? min(touchingM, START_CONTACT_SHARE * apartM) : touchingM;
}

/** `ideal` physics: a sphere with a top speed, whose attitude follows its target as a second-order system. */
export class IdealFlight extends Flight {
  private readonly index: i32;
  private readonly body!: IdealAirframe;
  private readonly controller!: IdealController;
  private readonly collider!: SphereCollider;
  /** With each drone of the fleet. */
  private readonly contactM!: StaticArray<f64>;
  private readonly calm: Point = new Point();

  constructor(roster: Roster, index: i32) {
    super(roster.fleet[index]);
    const spec = roster.fleet[index];
    this.index = index;
    this.body = new IdealAirframe(spec.flight, this.pose, this.velocity);
    this.controller = new IdealController(this.body);
    this.collider = new SphereCollider(spec.start, spec.flight.radiusM);
    this.contactM = new StaticArray<f64>(roster.fleet.length);
    this.airborne = this.collider.airborneAt(spec.start.z);
    for (let i = 0; i < roster.fleet.length; i++) {
      const other = roster.fleet[i];
      this.contactM[i] = contactFromRestM(
        spec.start.distanceTo(other.start),
        spec.flight.radiusM + other.flight.radiusM,
      );
    }
  }

  rejects(controls: Controls): bool {
    return !withinLimits(controls, this.body.spec);
  }

  accept(controls: Controls): void {
    this.controller.accept(controls);
  }

  step(windMps: Point): bool {
    const pose = this.pose;
    const from = this.previous;
    const collider = this.collider;
    from.copyPose(pose);
    // Friction holds a drone that stands.
    this.controller.fly(this.airborne ? windMps : this.calm);
    collider.prepare(from, pose);
    if (pose.z < collider.floorM) {
      pose.z = collider.floorM;
      this.velocity.z = max(0, this.velocity.z);
    }
    this.airborne = collider.airborneAt(max(from.z, pose.z));
    if (!collider.touches(from, pose)) return false;
    pose.copy(from);
    this.velocity.set(0, 0, 0);
    return this.airborne;
  }

  collides(flight: Flight): bool {
    const other = changetype<IdealFlight>(flight);
    const touchingM = this.body.spec.radiusM + other.body.spec.radiusM;
    if (!this.airborne && !other.airborne) {
      this.contactM[other.index] = contactFromRestM(this.pose.distanceTo(other.pose), touchingM);
      return false;
    }
    const closestM = this.closestApproachM(other);
    if (closestM >= touchingM + RELEASE_MARGIN_M) this.contactM[other.index] = touchingM;
    return closestM < this.contactM[other.index];
  }

  halt(): void {
    this.velocity.set(0, 0, 0);
    this.body.stopTurning();
  }

  protected describeRates(odometry: Odometry): void {
    this.body.describeRates(odometry);
  }
}
