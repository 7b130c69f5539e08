import { addScaled, dot, length, none, subtract, Vec } from '../../../src/core/kernel/vector';

const SPACING_M = 0.3;
/** Two places on the trail that are this near have no room for a wall between the hulls that were at them. */
const HOP_M = 0.9;
/** A place that is nearer gives no direction. */
const LEAST_HOP_M = 0.2;

/** The places where a drone has been. It fitted there, whatever its map says now, so it may always go back along them. */
export class Trail {
  private readonly places: Vec[] = [];

  /** Call it once a tick, unless the drone is following the trail. */
  extend(position: Vec): void {
    const places = this.places;
    if (places.length == 0) return this.resume(position);
    const last = places[places.length - 1];
    const offset = subtract(position, last);
    for (let i = 1, count = i32(length(offset) / SPACING_M); i <= count; i++)
      places.push(addScaled(last, offset, f64(i) / count));
  }

  /** Starts anew from a place that the drone reached along the trail. */
  resume(position: Vec): void {
    this.places.push(position);
  }

  /** The way to the nearby place on the trail that lies furthest along a unit direction, or none if none lies that way. */
  hop(from: Vec, direction: Vec): Vec {
    const places = this.places;
    const most = f32x4.splat(f32(HOP_M));
    let best = none();
    let furthestM = LEAST_HOP_M / 2;
    for (let i = 0, end = places.length; i < end; i++) {
      const offset = subtract(places[i], from);
      if (v128.any_true(f32x4.gt(f32x4.abs(offset), most))) continue;
      const squared = dot(offset, offset);
      if (squared > HOP_M * HOP_M || squared < LEAST_HOP_M * LEAST_HOP_M || dot(offset, direction) <= furthestM)
        continue;
      best = offset;
      furthestM = dot(offset, direction);
    }
    return best;
  }
}
