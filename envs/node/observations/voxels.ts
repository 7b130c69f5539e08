import { MAX_LEVEL, type PyramidLevel } from '../../../onboard/map/voxel-pyramid.js';
import { InputError } from '../../../src/core/errors.js';
import { Box } from '../../spaces/index.js';
import { checkCount, checkNumbers, checkPositive } from '../../spaces/space.js';
import type { Drone, ObservationBuilder } from '../contracts.js';
import { CELL_WORDS, cropLevel, type CropSize as Size } from './voxel-levels.js';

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
const CHANNELS = 4;
/** A cell's states. Where several samples make a cell, the highest counts. */
const UNKNOWN = 0;
const OCCUPIED = 2;
const SAME_STATES = Int32Array.of(0, 1, 2, 3);
/** The states of so many of the map's layers fit in a word: their low bits, and then their high bits. */
const SLAB_LAYERS = 16;

/** Scratch space: a slab's states under each point of a layer. */
let columns = new Int32Array(0);

/** Fills `columns` for the slab that begins at layer `bottom` of the map. */
function readSlab({ map, percept }: Drone, size: Size, pitchM: number, bottom: number): Int32Array {
  const { origin, cellM, nx, ny } = map.grid;
  const { position, yawRad } = percept.odometry;
  const forwards = size[0];
  const lefts = size[1];
  if (columns.length < forwards * lefts) columns = new Int32Array(forwards * lefts);
  const out = columns;
  const free = map.free.words;
  const occupied = map.occupied.words;
  const inspected = map.inspected.words;
  const base = map.free.address(0, 0, bottom) >> 5;
  // In cells of the map.
  const cos = (Math.cos(yawRad) * pitchM) / cellM;
  const sin = (Math.sin(yawRad) * pitchM) / cellM;
  const x0 = (position[0] - origin[0]) / cellM - (cos * (forwards - 1) - sin * (lefts - 1)) / 2;
  const y0 = (position[1] - origin[1]) / cellM - (sin * (forwards - 1) + cos * (lefts - 1)) / 2;
  for (let j = 0; j < lefts; j++) {
    for (let i = 0; i < forwards; i++) {
      const x = x0 + cos * i - sin * j;
      const y = y0 + sin * i + cos * j;
      let states = 0;
      if (x >= 0 && x < nx && y >= 0 && y < ny) {
        const word = (base + (x | 0) + Math.imul(nx, y | 0)) | 0;
        const lowBits = (free[word] & ~occupied[word]) | inspected[word];
        states = ((lowBits >>> bottom) & 0xffff) | ((occupied[word] >>> bottom) << SLAB_LAYERS);
      }
      out[j * forwards + i] = states;
    }
  }
  return out;
}

/**
 * Writes `table[state]` for each point of a lattice that is centred on the drone and turns with it. The ground is
 * occupied, and what lies outside the map is unknown.
 */
function sample(drone: Drone, size: Size, pitchM: number, table: Int32Array): Int32Array {
  const { origin, cellM, nz } = drone.map.grid;
  const area = size[0] * size[1];
  const out = new Int32Array(area * size[2]);
  let slab: Int32Array = columns;
  for (let k = 0, bottom = 0, top = 0; k < size[2]; k++) {
    const heightM = drone.percept.odometry.position[2] + (k - (size[2] - 1) / 2) * pitchM;
    const z = Math.floor((heightM - origin[2]) / cellM);
    const layer = k * area;
    if (heightM < 0 || z >= nz) {
      out.fill(table[heightM < 0 ? OCCUPIED : UNKNOWN], layer, layer + area);
      continue;
    }
    if (z >= top) {
      // A slab ends with the word of the map that it begins in.
      bottom = z;
      top = Math.min(z + SLAB_LAYERS, (z | 31) + 1);
      slab = readSlab(drone, size, pitchM, bottom);
    }
    for (let i = 0, shift = (z - bottom) | 0; i < area; i++) {
      const bits = slab[i] >> shift;
      out[(layer + i) | 0] = table[(bits & 1) | ((bits >> (SLAB_LAYERS - 1)) & 2)];
    }
  }
  return out;
}

/** For cells that are coarser than the map's: each has the highest state of its `splits`³ samples. */
function pool(drone: Drone, [forwards, lefts, ups]: Size, cellM: number, splits: number): Int32Array {
  const fine = sample(drone, [forwards * splits, lefts * splits, ups * splits], cellM / splits, SAME_STATES);
  const out = new Int32Array(forwards * lefts * ups);
  for (let k = 0, from = 0; k < ups * splits; k++) {
    for (let j = 0; j < lefts * splits; j++) {
      const row = forwards * (Math.floor(j / splits) + lefts * Math.floor(k / splits));
      for (let cell = row; cell < row + forwards; cell++) {
        for (let i = 0; i < splits; i++) out[cell] = Math.max(out[cell], fine[from++]);
      }
    }
  }
  for (let cell = 0; cell < out.length; cell++) out[cell] = CELL_WORDS[out[cell]];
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
    uses: ['map'],
    space: () => new Box(0, 1, [levels, extents[2], extents[1], extents[0], CHANNELS], 'uint8'),
    start: ({ map, spec }) =>
      Array.from({ length: spec.role === 'explorer' ? levels : Math.min(levels, photographerLevels) }, (_, i) =>
        map.level(Math.max(0, Math.round(Math.log2(cellM / map.cellM) + i))),
      ),
    observe({ map, percept }, shown) {
      const words = new Int32Array(levels * cells);
      shown.forEach((level, i) => cropLevel(map, level, percept.odometry, extents, cellM * 2 ** i, words, i * cells));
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
    uses: ['map'],
    space: () => new Box(0, 1, [extents[2], extents[1], extents[0], CHANNELS], 'uint8'),
    observe(drone) {
      const splits = Math.ceil(cellM / drone.map.grid.cellM - 1e-9);
      const words = splits > 1 ? pool(drone, extents, cellM, splits) : sample(drone, extents, cellM, CELL_WORDS);
      return new Uint8Array(words.buffer);
    },
  };
}
