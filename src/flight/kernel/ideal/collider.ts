import { Point } from '../../../core/kernel/point';
import { distanceToSurface, dropM } from '../../../geometry/kernel/client/scene';
import { LANDED_HEIGHT_M } from '../../../protocol/constants';
import { RELEASE_MARGIN_M, START_CONTACT_SHARE } from '../../contact';
import { SphereSweeper } from '../sphere-sweeper';

/** A drone is airborne once it is this far above the height at which it stands. */
const AIRBORNE_M = 0.05;

/**
 * Collision detection between one drone's bounding sphere and the structure.
 * A real drone is much flatter than its sphere, so one that stands on a platform starts in contact with it. Until it is
 * clear of the structure, and again when it comes back over its start, its sphere is smaller and the platform is its
 * floor.
 */
export class SphereCollider {
  private inStartContact: bool;
  private readonly startsInContact: bool;
  private readonly startRadiusM: f64;
  private readonly startFloorM: f64;
  private readonly groundFloorM: f64;
  private readonly sweeper: SphereSweeper;

  constructor(
    private readonly start: Point,
    private readonly radiusM: f64,
  ) {
    const sweeper = new SphereSweeper(start, radiusM);
    this.sweeper = sweeper;
    this.inStartContact = this.startsInContact = sweeper.clearanceM < radiusM + RELEASE_MARGIN_M;
    this.startRadiusM = min(radiusM, START_CONTACT_SHARE * sweeper.clearanceM);
    this.groundFloorM = min(start.z, LANDED_HEIGHT_M);
    const standsOnSomething = dropM(start, radiusM) < start.z - LANDED_HEIGHT_M;
    this.startFloorM = standsOnSomething ? start.z : this.groundFloorM;
  }

  /** The lowest that the centre can be at present. */
  get floorM(): f64 {
    return this.inStartContact ? this.startFloorM : this.groundFloorM;
  }

  airborneAt(heightM: f64): bool {
    return heightM > this.floorM + AIRBORNE_M;
  }

  /** Call before each move, to settle the floor and the sphere for it. */
  prepare(from: Point, to: Point): void {
    if (!this.startsInContact) return;
    const reachM = this.radiusM + RELEASE_MARGIN_M;
    const overStart = from.z >= this.startFloorM && to.distanceTo(this.start) < reachM + RELEASE_MARGIN_M;
    this.inStartContact = overStart || (this.inStartContact && distanceToSurface(from, reachM) < reachM);
  }

  touches(from: Point, to: Point): bool {
    return this.sweeper.touches(from, to, this.inStartContact ? this.startRadiusM : this.radiusM);
  }
}
