// Where a drone can fly, by its own map: in each direction, to a place, and to the station's sight.
import { CUBE_DIRECTIONS } from '../../../src/core/vector.js';
import { Box } from '../../spaces/index.js';
import { featureBox, headingNames } from '../features.js';
import { inKernel, type KernelBuilder } from './in-kernel.js';

const AXIS_NAMES = [
  ['Back', '', 'Forward'],
  ['Right', '', 'Left'],
  ['Down', '', 'Up'],
];

/** How far the `guided` mode would let the drone fly in each of 26 directions of its heading frame. */
export const clearance = (): KernelBuilder<'clearance', Float32Array> =>
  inKernel({
    name: 'clearance',
    featureNames: CUBE_DIRECTIONS.map(
      (way) => `free${way.map((part, axis) => AXIS_NAMES[axis][1 + Math.sign(part)]).join('')}`,
    ),
    uses: ['world'],
    space: () => new Box(0, 1, [CUBE_DIRECTIONS.length]),
  });

/** The last columns of a table of places. They are zeros where the map holds no way. */
export const ROUTE_COLUMNS = [...headingNames('waypoint'), 'pathLength'];

const HOME_NAMES = [...headingNames('waypoint'), 'travelTime', 'known'];

/** The next waypoint on the way to the station's sight, the time that the way takes, and whether all of it is mapped. */
export const home = (): KernelBuilder<'home', Float32Array> =>
  inKernel({ name: 'home', featureNames: HOME_NAMES, uses: ['world'], space: () => featureBox(HOME_NAMES.length) });
