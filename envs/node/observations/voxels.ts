import { InputError } from '../../../src/core/errors.js';
import { Box } from '../../spaces/index.js';
import { checkCount, checkNumbers, checkPositive } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';
import type { Drone } from '../drone.js';

export interface VoxelSettings {
  /** Cells along each axis, or along forward, left and up. Default 11. */
  readonly size?: number | readonly [number, number, number];
  /** The edge of a cell. Default 1. */
  readonly cellM?: number;
}

type Size = readonly [number, number, number];

/** Each observation samples every map cell that it covers, at 4 bytes a cell. */
const MAX_SAMPLES = 2 ** 26;
const CHANNELS = 4;
const FREE = 1;
const OCCUPIED = 2;
const INSPECTED = 4;
const FLAG_SETS = 8;

/** For each set of map flags, a cell's four bytes as one word: unknown, free, occupied, inspected. */
const CELL_WORDS = new Int32Array(
  Uint8Array.from({ length: CHANNELS * FLAG_SETS }, (_, i) => {
    const flags = Math.floor(i / CHANNELS);
    const known = flags & OCCUPIED ? 2 : flags & FREE ? 1 : 0;
    return i % CHANNELS === known || (i % CHANNELS === 3 && flags & INSPECTED) ? 1 : 0;
  }).buffer,
);
const SAME_FLAGS = Int32Array.from({ length: FLAG_SETS }, (_, flags) => flags);

/** Scratch space: the map's layer at each layer of a lattice. */
let heights = new Int32Array(0);
/** The lattice's first layer at each bit of a column's word. */
const firstLayers = new Int32Array(32);

/**
 * Writes `table[flags]` for each point of a lattice that is centred on the drone and turns with it. The ground is
 * occupied, and what lies outside the map is unknown.
 */
function sample(drone: Drone, size: Size, pitchM: number, table: Int32Array): Int32Array {
  const { origin, cellM, nz } = drone.map.grid;
  const area = size[0] * size[1];
  const ups = size[2];
  const out = new Int32Array(area * ups);
  if (heights.length < ups) heights = new Int32Array(ups);
  for (let k = 0; k < ups; k++) {
    const heightM = drone.percept.odometry.position[2] + (k - (ups - 1) / 2) * pitchM;
    heights[k] = heightM < 0 ? -1 : Math.min(nz, (heightM - origin[2]) / cellM);
  }
  for (let low = 0, high = 1; low < ups; low = high++) {
    const inside = heights[low] >= 0 && heights[low] < nz;
    while (inside && high < ups && heights[high] < nz && heights[high] >> 5 === heights[low] >> 5) high++;
    out.fill(table[inside ? FREE : heights[low] < 0 ? OCCUPIED : 0], low * area, high * area);
    if (inside) sampleSlab(drone, size, pitchM, table, low, high, out);
  }
  return out;
}

/** Layers `low` up to `high`, which lie in one word of each of the map's columns. Free cells are left as they are. */
function sampleSlab(
  { map, percept }: Drone,
  size: Size,
  pitchM: number,
  table: Int32Array,
  low: number,
  high: number,
  out: Int32Array,
): void {
  const { origin, cellM, nx, ny } = map.grid;
  const { position, yawRad } = percept.odometry;
  const forwards = size[0];
  const lefts = size[1];
  const area = forwards * lefts;
  const frees = map.free.words;
  const occupieds = map.occupied.words;
  const base = map.free.address(0, 0, heights[low]) >> 5;
  let layers = 0;
  for (let k = high - 1; k >= low; k--) {
    layers |= 1 << heights[k];
    firstLayers[heights[k] & 31] = k;
  }
  // In cells of the map.
  const cos = (Math.cos(yawRad) * pitchM) / cellM;
  const sin = (Math.sin(yawRad) * pitchM) / cellM;
  const x0 = (position[0] - origin[0]) / cellM - (cos * (forwards - 1) - sin * (lefts - 1)) / 2;
  const y0 = (position[1] - origin[1]) / cellM - (sin * (forwards - 1) + cos * (lefts - 1)) / 2;
  for (let j = 0; j < lefts; j++) {
    for (let i = 0; i < forwards; i++) {
      const x = x0 + cos * i - sin * j;
      const y = y0 + sin * i + cos * j;
      const word = x >= 0 && x < nx && y >= 0 && y < ny ? base + (x | 0) + Math.imul(nx, y | 0) : -1;
      const free = word < 0 ? 0 : frees[word];
      const occupied = word < 0 ? 0 : occupieds[word];
      const inspected = (occupied & layers) === 0 ? 0 : map.inspected.words[word];
      for (let rest = (~free | occupied) & layers; rest !== 0; rest &= rest - 1) {
        const bit = 31 - Math.clz32(rest & -rest);
        const value = table[((occupied >> bit) & 1) * OCCUPIED + ((inspected >> bit) & 1) * INSPECTED];
        for (let k = firstLayers[bit]; k < high && (heights[k] & 31) === bit; k++)
          out[k * area + j * forwards + i] = value;
      }
    }
  }
}

/** For cells that are coarser than the map's: each has the flags of all its `splits`³ samples. */
function pool(drone: Drone, [forwards, lefts, ups]: Size, cellM: number, splits: number): Int32Array {
  const fine = sample(drone, [forwards * splits, lefts * splits, ups * splits], cellM / splits, SAME_FLAGS);
  const out = new Int32Array(forwards * lefts * ups);
  for (let k = 0, from = 0; k < ups * splits; k++) {
    for (let j = 0; j < lefts * splits; j++) {
      const row = forwards * (Math.floor(j / splits) + lefts * Math.floor(k / splits));
      for (let cell = row; cell < row + forwards; cell++) {
        for (let i = 0; i < splits; i++) out[cell] |= fine[from++];
      }
    }
  }
  for (let cell = 0; cell < out.length; cell++) out[cell] = CELL_WORDS[out[cell]];
  return out;
}

/** A crop of the drone's own map, centred on it and turned with its heading: [up, left, forward, channel]. */
export function voxels({ size = 11, cellM = 1 }: VoxelSettings): ObservationBuilder<'voxels', Uint8Array> {
  const extents: Size = typeof size === 'number' ? [size, size, size] : size;
  checkNumbers(extents, 3, 'observation: voxels: size');
  for (const extent of extents) checkCount(extent, 1, 'observation: voxels: size');
  checkPositive(cellM, 'observation: voxels: cellM');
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
