import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';

type Motion = [...position: Vec3, ...velocity: Vec3];

interface Calls {
  newCollisionAvoidance(briefing: Address): Address;
  trackNeighbors(avoidance: Address): void;
  neighborGapM(avoidance: Address, ...position: Vec3): number;
  neighborsAllow(avoidance: Address, ...motion: Motion): number;
  avoidNeighbors(avoidance: Address, ...motion: Motion): Address;
  takeOffVelocity(avoidance: Address, ...position: Vec3): Address;
}

/** Reciprocal collision avoidance: see `kernel/collision-avoidance.ts`. */
export class CollisionAvoidance extends OnboardPart<Calls> {
  constructor(onboard: Onboard) {
    super(onboard, (calls) => calls.newCollisionAvoidance(onboard.address));
  }

  /** Call once a tick, when the port has the percept. */
  update(): void {
    this.calls.trackNeighbors(this.address);
  }

  /** The least distance between this drone's hull and another's. */
  gapM(position: Vec3): number {
    return this.calls.neighborGapM(this.address, ...position);
  }

  /** Whether a velocity closes on no neighbour faster than is safe. */
  allows(position: Vec3, velocity: Vec3): boolean {
    return this.calls.neighborsAllow(this.address, ...position, ...velocity) !== 0;
  }

  /** The velocity nearest to the wanted one that passes every neighbour safely. */
  avoid(position: Vec3, wanted: Vec3): Vec3 {
    return this.arena.vector(this.calls.avoidNeighbors(this.address, ...position, ...wanted));
  }

  takeOffVelocity(position: Vec3): Vec3 {
    return this.arena.vector(this.calls.takeOffVelocity(this.address, ...position));
  }
}
