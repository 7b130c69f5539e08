import { MAX_LEVEL } from '../../../onboard/map/constants.js';
import { InputError } from '../../../src/core/errors.js';
import { Box } from '../../spaces/index.js';
import { checkCount, checkNumbers, checkPositive } from '../../spaces/space.js';
import { inKernel, type KernelBuilder } from './in-kernel.js';

/**
 * The settings of the `voxels` observation. A cell, of up to 32 m, shows the cube of 1, 2, 4 or more voxels a side that
 * holds its centre and is at least as large. It is occupied if any part of that cube is, and the ground is occupied. It
 * is inspected once at most half of its surface still needs an image. The ground, and what lies outside the boxes, need
 * none.
 */
export interface VoxelSettings {
  /** Cells along each axis, or along forward, left and up. Default 11. */
  readonly size?: number | readonly [number, number, number];
  /** The edge of a cell. Default 1. */
  readonly cellM?: number;
  /** Given, there are this many crops on a leading axis, each with cells twice as large as the last. */
  readonly levels?: number;
  /** Photographers get only this many of the levels, and zeros for the coarser ones. Default: all. */
  readonly photographerLevels?: number;
}

const MAX_CELLS = 2 ** 26;
const CHANNEL_NAMES = ['unknown', 'free', 'occupied', 'inspected'];

/** A crop of the drone's own map, centred on it and turned with its heading: [up, left, forward, channel]. */
export function voxels(settings: VoxelSettings): KernelBuilder<'voxels', Uint8Array> {
  const { size = 11, cellM = 1, levels = 1, photographerLevels = levels } = settings;
  const extents = typeof size === 'number' ? [size, size, size] : size;
  checkNumbers(extents, 3, 'observation: voxels: size');
  for (const extent of extents) checkCount(extent, 1, 'observation: voxels: size');
  checkPositive(cellM, 'observation: voxels: cellM');
  checkCount(levels, 1, 'observation: voxels: levels');
  checkCount(photographerLevels, 0, 'observation: voxels: photographerLevels');
  if (settings.levels === undefined && settings.photographerLevels !== undefined) {
    throw new InputError('observation: voxels: photographerLevels needs levels.');
  }
  const [forwards, lefts, ups] = extents;
  if (cellM * 2 ** (levels - 1) > 2 ** MAX_LEVEL || forwards * lefts * ups * levels > MAX_CELLS) {
    throw new InputError(
      `observation: voxels: ${levels === 1 ? '' : `${levels} levels of `}${extents.join(' × ')} cells, from ${cellM} m up, are over ` +
        `the limits of ${2 ** MAX_LEVEL} m a cell and 2²⁶ cells. Lower levels, size or cellM, which is in metres.`,
    );
  }
  const shape = [...(settings.levels === undefined ? [] : [levels]), ups, lefts, forwards, CHANNEL_NAMES.length];
  return inKernel(
    { name: 'voxels', featureNames: CHANNEL_NAMES, uses: ['map'], space: () => new Box(0, 1, shape, 'uint8') },
    ({ spec }) => ({
      forwards,
      lefts,
      ups,
      cellM,
      shown: spec.role === 'explorer' ? levels : Math.min(levels, photographerLevels),
    }),
  );
}
