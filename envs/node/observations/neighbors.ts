import { headingNames, rowsSpace, type Rows } from '../features.js';
import { inKernel, type KernelBuilder } from './in-kernel.js';

const COLUMNS = [...headingNames('offset'), 'distance', ...headingNames('velocity'), 'yawSin', 'yawCos', 'explorer'];

/** The linked drones, nearest first: place, distance, velocity, relative yaw and role. */
export const neighbors = (): KernelBuilder<'neighbors', Rows> =>
  inKernel(
    {
      name: 'neighbors',
      featureNames: COLUMNS,
      space: ({ neighborSlots }) => rowsSpace(neighborSlots, COLUMNS.length),
    },
    ({ settings }) => ({ rows: settings.neighborSlots }),
  );

/** The newest vector from each sender in this step. Row i is from neighbor i; senders no longer linked come after. */
export const messages = (): KernelBuilder<'messages', Rows> =>
  inKernel(
    { name: 'messages', space: ({ neighborSlots, messageWidth }) => rowsSpace(neighborSlots, messageWidth) },
    ({ settings }) => ({ rows: settings.neighborSlots, width: settings.messageWidth }),
  );
