import { distance, DOWN, type Vec3 } from '../../core/vector.js';
import type { Geometry } from '../../geometry/geometry.js';
import { LANDED_HEIGHT_M } from '../../protocol/defaults.js';
import { SphereSweeper } from '../sphere-sweeper.js';

/** How far beyond touching a sphere must get before the contact that it started in counts as over. */
export const RELEASE_MARGIN_M = 0.1;
/** Within a contact that it started in, a drone may close in to this share of the starting distance. */
export const START_CONTACT_SHARE = 0.5;

/** A drone is airborne once it is this far above the height at which it stands. */
const AIRBORNE_M = 0.05;

/**
 * Collision detection between one drone's bounding sphere and the structure.
 * A real drone is much flatter than its sphere, so one that stands on a platform starts in contact with it. Until it is
 * clear of the structure, and again when it comes back over its start, its sphere is smaller and the platform is its
 * floor.
 */
export class SphereCollider {
  /** The lowest that the centre can be at present. */
  floorM: number;
  private inStartContact: boolean;
  private readonly startsInContact: boolean;
  private readonly startRadiusM: number;
  private readonly startFloorM: number;
  private readonly groundFloorM: number;
  private readonly sweeper: SphereSweeper;

  constructor(
    geometry: Geometry,
    private readonly start: Vec3,
    private readonly radiusM: number,
  ) {
    this.sweeper = new SphereSweeper(geometry, start, radiusM);
    const { clearanceM } = this.sweeper;
    this.inStartContact = this.startsInContact = clearanceM < radiusM + RELEASE_MARGIN_M;
    this.startRadiusM = Math.min(radiusM, START_CONTACT_SHARE * clearanceM);
    this.groundFloorM = Math.min(start[2], LANDED_HEIGHT_M);
    const standsOnSomething = geometry.firstHit(start, DOWN, radiusM) < start[2] - LANDED_HEIGHT_M;
    this.startFloorM = standsOnSomething ? start[2] : this.groundFloorM;
    this.floorM = this.inStartContact ? this.startFloorM : this.groundFloorM;
  }

  airborneAt(heightM: number): boolean {
    return heightM > this.floorM + AIRBORNE_M;
  }

  /** Call before each move, to settle the floor and the sphere for it. */
  prepare(geometry: Geometry, from: Vec3, to: Vec3): void {
    if (!this.startsInContact) return;
    const reachM = this.radiusM + RELEASE_MARGIN_M;
    const overStart = from[2] >= this.startFloorM && distance(to, this.start) < reachM + RELEASE_MARGIN_M;
    this.inStartContact = overStart || (this.inStartContact && geometry.distanceToSurface(from, reachM) < reachM);
    this.floorM = this.inStartContact ? this.startFloorM : this.groundFloorM;
  }

  touches(geometry: Geometry, from: Vec3, to: Vec3): boolean {
    return this.sweeper.touches(geometry, from, to, this.inStartContact ? this.startRadiusM : this.radiusM);
  }
}
