import { clamp } from '../core/scalar.js';
import { distance } from '../core/vector.js';
import type { Drone } from './drone.js';
import { RELEASE_MARGIN_M, SHELTERED_SHARE } from './hull.js';

/** The least distance between two centres during the last control step, in which both moved in straight lines. */
function closestApproachM(a: Drone, b: Drone): number {
  const x = a.previous[0] - b.previous[0];
  const y = a.previous[1] - b.previous[1];
  const z = a.previous[2] - b.previous[2];
  const dx = a.body.x - b.body.x - x;
  const dy = a.body.y - b.body.y - y;
  const dz = a.body.z - b.body.z - z;
  const travelSquared = dx * dx + dy * dy + dz * dz;
  const t = travelSquared > 0 ? clamp(-(x * dx + y * dy + z * dz) / travelSquared, 0, 1) : 0;
  return Math.sqrt((x + t * dx) ** 2 + (y + t * dy) ** 2 + (z + t * dz) ** 2);
}

const touchingM = (a: Drone, b: Drone): number => a.spec.flight.radiusM + b.spec.flight.radiusM;

/** The distance at which two drones that stand where they are now will collide, once they have taken off. */
function contactFromRestM(a: Drone, b: Drone): number {
  const apartM = distance(a.body.position, b.body.position);
  const fullM = touchingM(a, b);
  return apartM < fullM + RELEASE_MARGIN_M ? Math.min(fullM, SHELTERED_SHARE * apartM) : fullM;
}

/**
 * Drones against each other. Two explorers that stand 1 m apart have overlapping spheres, and must be able to take
 * off. Such a pair collides at a shorter distance until it has first drawn apart.
 */
export class Traffic {
  /** For drones i < j, at i·count + j. */
  private readonly contactM: Float64Array;

  constructor(drones: readonly Drone[]) {
    this.contactM = Float64Array.from(drones.flatMap((a) => drones.map((b) => contactFromRestM(a, b))));
  }

  /** The pairs of living drones that touched in the last control step, with one or both airborne. */
  collisions(drones: readonly Drone[]): [number, number][] {
    const pairs: [number, number][] = [];
    for (let i = 0; i < drones.length; i++) {
      if (!drones[i].alive) continue;
      for (let j = i + 1; j < drones.length; j++) {
        if (drones[j].alive && this.collide(drones[i], drones[j], i * drones.length + j)) pairs.push([i, j]);
      }
    }
    return pairs;
  }

  private collide(a: Drone, b: Drone, pair: number): boolean {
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
