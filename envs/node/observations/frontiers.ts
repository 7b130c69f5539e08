import { checkRows, headingNames, rowsSpace, type Rows } from '../features.js';
import { inKernel, type KernelBuilder } from './in-kernel.js';
import { ROUTE_COLUMNS } from './ways.js';

/** The settings of the `frontiers` observation. */
export interface FrontierSettings {
  /** Default 16. */
  readonly rows?: number;
}

export const FRONTIER_COLUMNS = [...headingNames('offset'), 'area', ...ROUTE_COLUMNS];

/** Where the boxes and the air around them are not mapped yet, nearest first. A photographer's table is empty. */
export function frontiers({ rows = 16 }: FrontierSettings): KernelBuilder<'frontiers', Rows> {
  checkRows(rows, 1, 'observation: frontiers: rows');
  return inKernel(
    {
      name: 'frontiers',
      featureNames: FRONTIER_COLUMNS,
      uses: ['world', 'targets', 'routes'],
      space: () => rowsSpace(rows, FRONTIER_COLUMNS.length),
    },
    () => ({ rows }),
  );
}
