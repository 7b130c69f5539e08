import { INSPECTED, OCCUPIED } from '../../../onboard/map/cell-words.js';
import { cropOf, type CropSize as Size } from '../../../onboard/map/crop.js';
import { MAX_LEVEL, type PyramidLevel } from '../../../onboard/map/voxel-pyramid.js';
import { InputError } from '../../../src/core/errors.js';
import { Box } from '../../spaces/index.js';
import { checkCount, checkNumbers, checkPositive } from '../../spaces/space.js';
import type { Drone, ObservationBuilder } from '../contracts.js';

/** The settings of the `voxels` observation. */
export interface VoxelSettings {
  /** Cells along each axis, or along forward, left and up. Default 11. */
  readonly size?: number | readonly [number, number, number];
  /** The edge of a cell. Default 1. */
  readonly cellM?: number;
  /**
   * Given, there are this many crops on a leading axis, each with cells twice as large as the last. Their cost does not
   * grow with the cell, and they count the ground and what lies outside the boxes as inspected.
   */
  readonly levels?: number;
  /** Photographers get only this many of the levels, and zeros for the coarser ones. Default: all. */
  readonly photographerLevels?: number;
}

/** Each observation samples every map cell that it covers, at 4 bytes a cell. */
const MAX_SAMPLES = 2 ** 26;
const CHANNEL_NAMES = ['unknown', 'free', 'occupied', 'inspected'];
const CHANNELS = CHANNEL_NAMES.length;

/** The map at each point of a lattice, with the ground as occupied. It holds until the next crop. */
function sample({ map: { free, occupied, inspected }, percept }: Drone, size: Size, pitchM: number): Int32Array {
  return cropOf({ free, occupied, inspected, level: 0, ground: OCCUPIED }, percept.odometry, size, pitchM);
}

/** For cells that are coarser than the map's: each has the highest state of its `splits`³ samples. */
function pool(drone: Drone, [forwards, lefts, ups]: Size, cellM: number, splits: number): Int32Array {
  const fine = sample(drone, [forwards * splits, lefts * splits, ups * splits], cellM / splits);
  const out = new Int32Array(forwards * lefts * ups);
  for (let k = 0, from = 0; k < ups * splits; k++) {
    for (let j = 0; j < lefts * splits; j++) {
      const row = forwards * (Math.floor(j / splits) + lefts * Math.floor(k / splits));
      for (let cell = row; cell < row + forwards; cell++) {
        for (let i = 0; i < splits; i++) out[cell] = Math.max(out[cell], fine[from++]);
      }
    }
  }
  return out;
}

/** Crops of the pyramid's levels: [level, up, left, forward, channel]. */
function pyramid(
  extents: Size,
  cellM: number,
  levels: number,
  photographerLevels = levels,
): ObservationBuilder<'voxels', Uint8Array, PyramidLevel[]> {
  checkCount(levels, 1, 'observation: voxels: levels');
  checkCount(photographerLevels, 0, 'observation: voxels: photographerLevels');
  const cells = extents[0] * extents[1] * extents[2];
  if (cellM * 2 ** (levels - 1) > 2 ** MAX_LEVEL || cells * levels > MAX_SAMPLES) {
    throw new InputError(
      `observation: voxels: ${levels} levels of ${extents.join(' × ')} cells, from ${cellM} m up, are over the limits ` +
        `of ${2 ** MAX_LEVEL} m a cell and 2²⁶ cells. Lower levels, size or cellM.`,
    );
  }
  return {
    name: 'voxels',
    featureNames: CHANNEL_NAMES,
    uses: ['map'],
    space: () => new Box(0, 1, [levels, extents[2], extents[1], extents[0], CHANNELS], 'uint8'),
    start: ({ map, spec }) =>
      Array.from({ length: spec.role === 'explorer' ? levels : Math.min(levels, photographerLevels) }, (_, i) =>
        map.level(Math.max(0, Math.round(Math.log2(cellM / map.cellM) + i))),
      ),
    observe({ map, percept }, shown) {
      const words = new Int32Array(levels * cells);
      for (let i = 0; i < shown.length; i++) {
        const { occupied, inspected, level } = shown[i];
        const source = { free: map.free, occupied, inspected, level, ground: INSPECTED };
        words.set(cropOf(source, percept.odometry, extents, cellM * 2 ** i), i * cells);
      }
      return new Uint8Array(words.buffer);
    },
  };
}

/** A crop of the drone's own map, centred on it and turned with its heading: [up, left, forward, channel]. */
export function voxels(settings: VoxelSettings): ObservationBuilder<'voxels', Uint8Array> {
  const { size = 11, cellM = 1, levels, photographerLevels } = settings;
  const extents: Size = typeof size === 'number' ? [size, size, size] : size;
  checkNumbers(extents, 3, 'observation: voxels: size');
  for (const extent of extents) checkCount(extent, 1, 'observation: voxels: size');
  checkPositive(cellM, 'observation: voxels: cellM');
  if (levels !== undefined) return pyramid(extents, cellM, levels, photographerLevels);
  if (photographerLevels !== undefined) throw new InputError('observation: voxels: photographerLevels needs levels.');
  if (extents[0] * extents[1] * extents[2] * Math.ceil(cellM) ** 3 > MAX_SAMPLES) {
    throw new InputError(
      `observation: voxels: ${extents.join(' × ')} cells of ${cellM} m are over the limit of 2²⁶ samples, one for each ` +
        'cell or cubic metre. Lower size, or cellM, which is in metres.',
    );
  }
  return {
    name: 'voxels',
    featureNames: CHANNEL_NAMES,
    uses: ['map'],
    space: () => new Box(0, 1, [extents[2], extents[1], extents[0], CHANNELS], 'uint8'),
    observe(drone) {
      const splits = Math.ceil(cellM / drone.map.grid.cellM - 1e-9);
      const words = splits > 1 ? pool(drone, extents, cellM, splits) : sample(drone, extents, cellM).slice();
      return new Uint8Array(words.buffer);
    },
  };
}
