import { distance, type Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';

const LOWEST_ANTENNA_M = 0.1;
/** A surface within this distance of the far antenna does not block a link. */
const END_GAP_M = 0.1;

/** A node's centre, and its six antenna points as a flat x, y, z list. */
export class Antenna {
  position: Vec3 = [0, 0, 0];
  readonly points = new Float64Array(18);

  constructor(
    private readonly offsetM: number,
    position: Vec3,
  ) {
    this.moveTo(position);
  }

  moveTo(position: Vec3): void {
    const { points, offsetM } = this;
    this.position = position;
    for (let i = 0; i < 18; i += 3) {
      points[i] = position[0];
      points[i + 1] = position[1];
      points[i + 2] = position[2];
    }
    // Up, +x, −x, +y, −y and down. The top one is the likeliest to be in the clear, so it is tried first.
    points[2] += offsetM;
    points[3] += offsetM;
    points[6] -= offsetM;
    points[10] += offsetM;
    points[13] -= offsetM;
    points[17] = Math.max(LOWEST_ANTENNA_M, position[2] - offsetM);
  }
}

/** Whether two nodes have a link. `first` is the one listed first: the station, or else the earlier in the fleet. */
export function hasLink(
  geometry: Geometry,
  first: Antenna,
  second: Antenna,
  rangeM: number | null,
  hint?: Int32Array,
): boolean {
  if (rangeM !== null && distance(first.position, second.position) > rangeM) return false;
  return geometry.anySegmentClear(first.points, second.points, END_GAP_M, hint);
}
