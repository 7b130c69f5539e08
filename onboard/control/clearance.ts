import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import { OnboardPart } from '../core/onboard.js';
import type { NavigationGrid } from '../map/navigation-grid.js';

type Segment = [...from: Vec3, ...to: Vec3];

interface Calls {
  newClearanceChecker(airspace: Address, briefing: Address): Address;
  isClear(checker: Address, ...position: Vec3): number;
  meansClear(checker: Address, flags: number): number;
  meansTight(checker: Address, flags: number): number;
  isClearSegment(checker: Address, ...segment: Segment): number;
  isTightSegment(checker: Address, ...segment: Segment): number;
}

/**
 * Collision checks against one drone's map, at two margins. Clear space can be flown at any speed. Tight space, down to
 * little more than the drone's radius, is flown slowly. `kernel/clearance.ts` has the rules.
 */
export class ClearanceChecker extends OnboardPart<Calls> {
  constructor(readonly airspace: NavigationGrid) {
    super(airspace.onboard, (calls) => calls.newClearanceChecker(airspace.address, airspace.onboard.address));
  }

  /** The flags that a clear node must have. */
  get known(): number {
    return this.arena.field(this.address, 0);
  }

  isClearNode(node: number): boolean {
    return this.calls.meansClear(this.address, this.airspace.flagsOf(node)) !== 0;
  }

  /** Of a node's flags. */
  meansTight(flags: number): boolean {
    return this.calls.meansTight(this.address, flags) !== 0;
  }

  isClear(x: number, y: number, z: number): boolean {
    return this.calls.isClear(this.address, x, y, z) !== 0;
  }

  isClearSegment(from: Vec3, to: Vec3): boolean {
    return this.calls.isClearSegment(this.address, from[0], from[1], from[2], to[0], to[1], to[2]) !== 0;
  }

  /** A drone that is already too near a surface may leave it, but come no nearer. */
  isTightSegment(from: Vec3, to: Vec3): boolean {
    return this.calls.isTightSegment(this.address, from[0], from[1], from[2], to[0], to[1], to[2]) !== 0;
  }
}
