import { distance, vectorAt, type Vec3 } from '../../src/core/vector.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { cellHolding, latticeCellCenter, type Lattice } from '../shared/lattice.js';

const NEXT = 'xxh/next';
/** Drones further away, in voxels, will have moved on by the time that they matter. */
const AVOIDANCE_RANGE_VOXELS = 4;

/** Explorers go before photographers, and within a role the earlier name goes first. */
function outranks(a: DroneSpec, b: DroneSpec): boolean {
  return a.role === b.role ? a.name < b.name : a.role === 'explorer';
}

/**
 * Prioritised planning: keeps a drone out of the voxel of any other, and out of the next voxel of any of higher
 * priority.
 */
export class RightOfWayRule {
  private readonly higherPriority: Set<string>;
  /** The next voxel of each drone of higher priority, as a world position since the two may use different maps. */
  private readonly claims = new Map<string, Vec3>();
  private announced: number | undefined;

  constructor(briefing: Briefing) {
    const self = ownSpec(briefing);
    this.higherPriority = new Set(briefing.fleet.filter((other) => outranks(other, self)).map(({ name }) => name));
  }

  listen({ messages }: Pick<Percept, 'messages'>): void {
    for (const { topic, from, data } of messages) {
      if (topic !== NEXT || !this.higherPriority.has(from) || typeof data === 'string') continue;
      if (data.length > 0) this.claims.set(from, vectorAt(data, 0));
      else this.claims.delete(from);
    }
  }

  blockedCells(lattice: Lattice, { neighbors, odometry }: Pick<Percept, 'neighbors' | 'odometry'>): Set<number> {
    const blocked = new Set<number>();
    for (const { name, odometry: other } of neighbors) {
      if (distance(other.position, odometry.position) > AVOIDANCE_RANGE_VOXELS * lattice.grid.cellM) continue;
      blocked.add(cellHolding(lattice, other.position));
      blocked.add(cellHolding(lattice, this.claims.get(name) ?? other.position));
    }
    return blocked;
  }

  /** A message whenever this drone's next voxel changes. */
  announce(lattice: Lattice, next: number | undefined): OutgoingMessage[] {
    if (next === this.announced) return [];
    this.announced = next;
    return [{ topic: NEXT, data: Float32Array.from(next === undefined ? [] : latticeCellCenter(lattice, next)) }];
  }
}
