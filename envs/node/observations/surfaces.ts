import { checkFlag } from '../../spaces/space.js';
import { checkRows, headingNames, rowsSpace, type Rows } from '../features.js';
import { inKernel, shownTo, type KernelBuilder } from './in-kernel.js';
import { ROUTE_COLUMNS } from './ways.js';

/** The settings of the `surfaces` observation. */
export interface SurfaceSettings {
  /** At least 6. More rows show the surfaces more finely. Default 96. */
  readonly rows?: number;
  /** False shows photographers none. Default true. */
  readonly photographers?: boolean;
}

export const SURFACE_COLUMNS = [
  ...[...headingNames('offset'), ...headingNames('normal'), 'size'],
  ...['areaUnimaged', 'areaImaged', 'clutter', 'points', 'poorPoints', 'bestScore', 'tries', 'timeSpent'],
  ...['visibility', 'room', 'teammateDistance', ...ROUTE_COLUMNS],
];

/** Every unfinished surface of the drone's map, each in exactly one row, nearest first. A near row covers less. */
export function surfaces({ rows = 96, photographers = true }: SurfaceSettings): KernelBuilder<'surfaces', Rows> {
  checkRows(rows, 6, 'observation: surfaces: rows');
  checkFlag(photographers, 'observation: surfaces: photographers');
  return inKernel(
    {
      name: 'surfaces',
      featureNames: SURFACE_COLUMNS,
      uses: ['world', 'targets', 'routes'],
      space: () => rowsSpace(rows, SURFACE_COLUMNS.length),
    },
    (drone) => ({ rows, shown: shownTo(drone, photographers) }),
  );
}
