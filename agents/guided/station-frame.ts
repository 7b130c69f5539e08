import { add, subtract, type Vec3 } from '../../src/core/vector.js';

/**
 * Places from the station along the world's axes. The station is the one landmark that every drone observes, so these
 * hold from step to step and from drone to drone, where offsets in the heading frame do not.
 */
export class StationFrame {
  /** Takes the offset to the station, and the sine and cosine of the drone's yaw. */
  constructor(
    private readonly station: Vec3,
    private readonly sin: number,
    private readonly cos: number,
  ) {}

  toWorld([x, y, z]: Vec3): Vec3 {
    return [this.cos * x - this.sin * y, this.sin * x + this.cos * y, z];
  }

  toHeading([x, y, z]: Vec3): Vec3 {
    return [this.cos * x + this.sin * y, this.cos * y - this.sin * x, z];
  }

  placeOf(offset: Vec3): Vec3 {
    return this.toWorld(subtract(offset, this.station));
  }

  offsetOf(place: Vec3): Vec3 {
    return add(this.toHeading(place), this.station);
  }
}
