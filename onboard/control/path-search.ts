import type { Address } from '../../src/core/arena.js';
import { distance, type Vec3 } from '../../src/core/vector.js';
import { OnboardPart } from '../core/onboard.js';
import type { ClearanceChecker } from './clearance.js';

export interface Path {
  /** From the first place to fly to; the start is not among them. */
  readonly waypoints: Vec3[];
  /** False if it ends as near to the goal as the search came. */
  readonly complete: boolean;
  /** It ends before a narrow opening towards the goal, which a look from there may prove to be safe. */
  readonly endsAtOpening?: boolean;
}

export interface SearchLimits {
  readonly maxNodes: number;
  /** Take unknown space to be free, and return the part of the path that is known: flying it reveals the rest. */
  readonly optimistic: boolean;
  /** Prefer a way round space that no ray has reached, which is often the inside of a building. */
  readonly skirtsUnseen?: boolean;
}

type Segment = [...from: Vec3, ...to: Vec3];

interface Calls {
  newPathPlanner(checker: Address): Address;
  extendTrail(planner: Address, ...position: Vec3): void;
  planPath(
    planner: Address,
    ...search: [...Segment, maxNodes: number, optimistic: boolean, skirtsUnseen: boolean]
  ): Address;
  openLengthM(planner: Address, ...leg: [...Segment, tightFactor: number]): number;
  cornerNear(planner: Address, ...position: Vec3): Address;
  pocketAround(planner: Address, ...search: [...place: Vec3, maxCorners: number]): Address;
}

/** Finds safe paths through known space: see `kernel/path-planner.ts`. */
export class PathPlanner extends OnboardPart<Calls> {
  constructor(clearance: ClearanceChecker) {
    super(clearance.onboard, (calls) => calls.newPathPlanner(clearance.address));
  }

  /** Call once a tick, from take-off on. A drone whose map has closed behind it backs out along this trail. */
  extendTrail(position: Vec3): void {
    this.calls.extendTrail(this.address, ...position);
  }

  /** Null if the drone cannot move at all, or if the goal is shut in. */
  plan(from: Vec3, goal: Vec3, { maxNodes, optimistic, skirtsUnseen = false }: SearchLimits): Path | null {
    const { arena } = this;
    const path = this.calls.planPath(this.address, ...from, ...goal, maxNodes, optimistic, skirtsUnseen);
    if (!path) return null;
    const waypoints = arena.vectors(arena.field(path, 0));
    return { waypoints, complete: arena.field(path, 1) !== 0, endsAtOpening: arena.field(path, 2) !== 0 };
  }

  /** The length of open air that takes as long to fly as a leg, whose tight parts take `tightFactor` times as long. */
  openLengthM(from: Vec3, to: Vec3, tightFactor: number): number {
    return this.calls.openLengthM(this.address, ...from, ...to, tightFactor);
  }

  /** The nearest corner of the voxels at which the drone fits, and that a straight, safe line joins to a position. */
  cornerNear(position: Vec3): Vec3 | null {
    const corner = this.calls.cornerNear(this.address, ...position);
    return corner ? this.arena.vector(corner) : null;
  }

  /** The nodes of the pocket of known space around a place. None if it holds more than `maxCorners`. */
  pocketAround(place: Vec3, maxCorners: number): Set<number> {
    const nodes = this.calls.pocketAround(this.address, ...place, maxCorners);
    return new Set(nodes ? this.arena.integers(nodes) : []);
  }
}

export function pathLengthM(from: Vec3, waypoints: readonly Vec3[]): number {
  return waypoints.reduce((sum, point, i) => sum + distance(waypoints[i - 1] ?? from, point), 0);
}
