import { boundsOf, boxCorners, boxToWorld, type OrientedBox } from '../../src/core/box.js';
import type { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import { distance, dot, subtract, type Vec3 } from '../../src/core/vector.js';
import { geometryOf } from '../../src/geometry/geometry.js';
import { STATION_HEIGHT_M } from '../../src/protocol/defaults.js';
import { LANDED_HEIGHT_M } from '../../src/protocol/constants.js';
import { reachableSpaceOf } from './reachable-space.js';

/** Between any two nodes. */
export const START_SPACING_M = 3;
/** From a node to any structure, on the ground and through the first metres of its climb. */
const CLEARANCE_M = 2;
const CLIMB_M = 1.5;
/** How often a scattered start is redrawn in search of a place that the station cannot see. */
const HIDING_TRIES = 8;
/** After this many tries any free ground will do: a small courtyard, say, may not hold the whole fleet. */
const FUSSY_TRIES = 150;

export interface StartPlacement {
  readonly triangles: Float32Array;
  readonly boxes: readonly OrientedBox[];
  /** The number of drones. */
  readonly count: number;
  /** `together` (default): around the station, in its sight. `scattered`: all over the site, out of its sight if possible. */
  readonly layout?: 'together' | 'scattered';
  /** Where on the ground the station should be. By default somewhere beside the boxes, under open sky. */
  readonly near?: readonly [x: number, y: number];
  readonly random: Random;
}

function nearestIn(box: OrientedBox, point: Vec3): Vec3 {
  const offset = subtract(point, box.center);
  const along = (i: number): number => clamp(dot(offset, box.axes[i]), -box.size[i] / 2, box.size[i] / 2);
  return boxToWorld(box, [along(0), along(1), along(2)]);
}

/** Finds free ground for the station and for each drone. It always does, as the search widens until it has. */
export function placeStarts(placement: StartPlacement): { station: Vec3; starts: Vec3[] } {
  const { triangles, count, near, random } = placement;
  const geometry = geometryOf(triangles);
  const space = reachableSpaceOf(triangles);
  const { min, max } = boundsOf(placement.boxes.flatMap(boxCorners));
  const taken: Vec3[] = [];

  const isFree = (spot: Vec3): boolean => {
    const aloft: Vec3 = [spot[0], spot[1], CLIMB_M];
    return (
      taken.every((other) => distance(other, spot) >= START_SPACING_M) &&
      space.reaches(aloft) &&
      !geometry.sweepSphere(spot, aloft, CLEARANCE_M) &&
      (near !== undefined || geometry.firstHit(aloft, [0, 0, 1], 1e5) === Infinity)
    );
  };
  const spotNear = (center: readonly number[], wanted: (spot: Vec3, tries: number) => boolean = () => true): Vec3 => {
    for (let tries = 0, reachM = 1; ; tries++, reachM *= 1.03) {
      const along = (axis: number): number =>
        Math.round(100 * (center[axis] + random.uniform(-reachM, reachM))) / 100 + 0;
      const spot: Vec3 = [along(0), along(1), LANDED_HEIGHT_M];
      if (isFree(spot) && wanted(spot, tries)) return spot;
    }
  };
  // Planners map the space around the boxes and the starts, and the way round a long wall may lie outside it.
  const facesBox = ([x, y]: Vec3): boolean =>
    placement.boxes.some((box) => geometry.segmentClear([x, y, CLIMB_M], nearestIn(box, [x, y, CLIMB_M]), 0.1));
  const anywhere = (): Vec3 =>
    spotNear(
      [0, 1].map((axis) => random.uniform(min[axis] - 3, max[axis] + 3)),
      (spot, tries) => tries > FUSSY_TRIES || facesBox(spot),
    );

  const base = near ? spotNear(near) : anywhere();
  const inSight = (spot: Vec3): boolean => geometry.segmentClear(base, spot);
  const hidden = (): Vec3 => {
    let spot = anywhere();
    for (let tries = 1; tries < HIDING_TRIES && inSight(spot); tries++) spot = anywhere();
    return spot;
  };
  taken.push(base);
  for (let i = 0; i < count; i++) {
    taken.push(
      placement.layout === 'scattered'
        ? hidden()
        : spotNear(base, (spot, tries) => tries > FUSSY_TRIES || inSight(spot)),
    );
  }
  return { station: [base[0], base[1], STATION_HEIGHT_M], starts: taken.slice(1) };
}
