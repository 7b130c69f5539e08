import type { Vec3 } from '../../src/core/vector.js';

const SPACING_M = 0.3;
/** Two places on the trail that are this near have no room for a wall between the hulls that were at them. */
const HOP_M = 0.9;
/** A place that is nearer gives no direction. */
const LEAST_HOP_M = 0.2;

/** The places where a drone has been. It fitted there, whatever its map says now, so it may always go back along them. */
export class Trail {
  private readonly places: number[] = [];

  /** Call it once a tick, unless the drone is following the trail. */
  extend(position: Vec3): void {
    const { places } = this;
    if (places.length === 0) return void places.push(...position);
    const [x, y, z] = places.slice(-3);
    const [dx, dy, dz] = [position[0] - x, position[1] - y, position[2] - z];
    const count = Math.floor(Math.sqrt(dx * dx + dy * dy + dz * dz) / SPACING_M);
    for (let i = 1; i <= count; i++) places.push(x + (dx * i) / count, y + (dy * i) / count, z + (dz * i) / count);
  }

  /** Starts anew from a place that the drone reached along the trail. */
  resume(position: Vec3): void {
    this.places.push(...position);
  }

  /** The way to the nearby place on the trail that lies furthest along a unit direction, if any lies that way. */
  hop(from: Vec3, direction: Vec3): Vec3 | null {
    const { places } = this;
    let best: Vec3 | null = null;
    let furthestM = LEAST_HOP_M / 2;
    for (let at = 0; at < places.length; at += 3) {
      const x = places[at] - from[0];
      if (x > HOP_M || x < -HOP_M) continue;
      const y = places[at + 1] - from[1];
      const z = places[at + 2] - from[2];
      const squared = x * x + y * y + z * z;
      const alongM = x * direction[0] + y * direction[1] + z * direction[2];
      if (squared > HOP_M * HOP_M || squared < LEAST_HOP_M * LEAST_HOP_M || alongM <= furthestM) continue;
      best = [x, y, z];
      furthestM = alongM;
    }
    return best;
  }
}
