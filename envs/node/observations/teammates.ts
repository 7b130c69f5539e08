import { checkFlag } from '../../spaces/space.js';
import { checkRows, headingNames, rowsSpace, type Rows } from '../features.js';
import { inKernel, shownTo, type KernelBuilder } from './in-kernel.js';
import { ROUTE_COLUMNS } from './ways.js';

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

/** What the drone last heard of each teammate, linked or not, nearest first. */
export function teammates({ rows = 4, photographers = true }: TeammateSettings): KernelBuilder<'teammates', Rows> {
  checkRows(rows, 1, 'observation: teammates: rows');
  checkFlag(photographers, 'observation: teammates: photographers');
  return inKernel(
    {
      name: 'teammates',
      featureNames: TEAMMATE_COLUMNS,
      uses: ['world', 'routes'],
      space: () => rowsSpace(rows, TEAMMATE_COLUMNS.length),
    },
    (drone) => ({ rows, shown: shownTo(drone, photographers) }),
  );
}
