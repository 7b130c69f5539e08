import { add, distance, subtract, type Vec3 } from '../../../src/core/vector.js';
import { checkFlag } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';
import { checkRows, fillRows, headingNames, NEAR_M, rowsSpace, sortedBy, type Rows } from '../features.js';
import { ROUTE_COLUMNS, SHORT_S, writeRoute } from './ways.js';

/** The settings of the `teammates` observation. */
export interface TeammateSettings {
  /** How many of the nearest are shown. Default 4. */
  readonly rows?: number;
  /** False shows photographers none. Default true. */
  readonly photographers?: boolean;
}

export const TEAMMATE_COLUMNS = [
  ...headingNames('offset'),
  ...headingNames('goal'),
  'age',
  'explorer',
  'stranded',
  ...ROUTE_COLUMNS,
];

/** The way to a teammate ends here, from it. */
const OVERHEAD_M: Vec3 = [0, 0, 3];

/** What the drone last heard of each teammate, linked or not, nearest first. */
export function teammates({ rows = 4, photographers = true }: TeammateSettings): ObservationBuilder<'teammates', Rows> {
  checkRows(rows, 1, 'observation: teammates: rows');
  checkFlag(photographers, 'observation: teammates: photographers');
  return {
    name: 'teammates',
    featureNames: TEAMMATE_COLUMNS,
    uses: ['world', 'routes'],
    space: () => rowsSpace(rows, TEAMMATE_COLUMNS.length),
    observe({ world, routes, spec, percept: { odometry, timeS } }) {
      const { position, yawRad } = odometry;
      const shown = photographers || spec.role === 'explorer' ? world.team.mates : [];
      const nearest = sortedBy(shown, (mate) => distance(mate.position, position));
      return fillRows(nearest, [rows, TEAMMATE_COLUMNS.length], yawRad, (row, mate) => {
        row
          .heading(subtract(mate.position, position), NEAR_M)
          .heading(subtract(mate.status.goal, position), NEAR_M)
          .add((timeS - mate.heardAtS) / SHORT_S)
          .flag(mate.spec.role === 'explorer')
          .flag(mate.status.stranded);
        writeRoute(row, routes.routeTo(add(mate.position, OVERHEAD_M)), position);
      });
    },
  };
}
