// Where a drone can fly, by its own map: in each direction, to a place, and to the station's sight.
import { FreeSpace } from '../../../onboard/guided/free-space.js';
import type { Route } from '../../../onboard/guided/route-map.js';
import { WayHome } from '../../../onboard/guided/way-home.js';
import { rotateAboutZ } from '../../../src/core/rotation.js';
import { subtract, type Vec3 } from '../../../src/core/vector.js';
import { Box } from '../../spaces/index.js';
import { GUIDED_DIRECTIONS } from '../actions/guided-choices.js';
import type { ObservationBuilder } from '../contracts.js';
import { featureBox, FeatureWriter, headingNames, NEAR_M } from '../features.js';

/** The farthest that `clearance` looks, and its unit. */
export const CLEARANCE_M = 16;

const AXIS_NAMES = [
  ['Back', '', 'Forward'],
  ['Right', '', 'Left'],
  ['Down', '', 'Up'],
];

/** How far the `guided` mode would let the drone fly in each of 26 directions of its heading frame. */
export const clearance = (): ObservationBuilder<'clearance', Float32Array, FreeSpace> => ({
  name: 'clearance',
  featureNames: GUIDED_DIRECTIONS.map(
    (way) => `free${way.map((part, axis) => AXIS_NAMES[axis][1 + Math.sign(part)]).join('')}`,
  ),
  uses: ['world'],
  space: () => new Box(0, 1, [GUIDED_DIRECTIONS.length]),
  start: ({ world, briefing }) => new FreeSpace(world.airspace, briefing),
  observe({ percept: { odometry } }, freeSpace) {
    const values = new Float32Array(GUIDED_DIRECTIONS.length);
    for (let i = 0; i < values.length; i++) {
      const [x, y, z] = rotateAboutZ(GUIDED_DIRECTIONS[i], odometry.yawRad);
      values[i] = freeSpace.reach(odometry.position, x, y, z, CLEARANCE_M).passableM / CLEARANCE_M;
    }
    return values;
  },
});

/** The last columns of a table of places. */
export const ROUTE_COLUMNS = [...headingNames('waypoint'), 'pathLength'];

/** Writes `ROUTE_COLUMNS`, which are zeros where the map holds no way. */
export function writeRoute(row: FeatureWriter, route: Route | null, position: Vec3): void {
  if (route) row.heading(subtract(route.waypoint, position), NEAR_M).add(route.lengthM / NEAR_M);
  else row.skip(ROUTE_COLUMNS.length);
}

const HOME_NAMES = [...headingNames('waypoint'), 'travelTime', 'known'];
/** The unit of short times. */
export const SHORT_S = 20;

/** The next waypoint on the way to the station's sight, the time that the way takes, and whether all of it is mapped. */
export const home = (): ObservationBuilder<'home', Float32Array, WayHome> => ({
  name: 'home',
  featureNames: HOME_NAMES,
  uses: ['world'],
  space: () => featureBox(HOME_NAMES.length),
  start: ({ world }) => new WayHome(world),
  update: ({ percept }, way) => way.update(percept),
  observe({ percept: { odometry, stationLinked } }, way) {
    const writer = new FeatureWriter(HOME_NAMES.length, odometry.yawRad);
    if (stationLinked) return writer.skip(4).flag(true).values;
    return writer
      .heading(subtract(way.next ?? odometry.position, odometry.position), NEAR_M)
      .add(way.travelS / SHORT_S)
      .flag(way.known).values;
  },
});
