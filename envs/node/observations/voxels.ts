import { InputError } from '../../../src/core/errors.js';
import { FREE, INSPECTED, OCCUPIED } from '../../../src/onboard/map/voxel-map.js';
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
const FLAG_SETS = 256;

/** For each set of map flags, a cell's four bytes as one word: unknown, free, occupied, inspected. */
const CELL_WORDS = new Int32Array(
  Uint8Array.from({ length: CHANNELS * FLAG_SETS }, (_, i) => {
    const flags = Math.floor(i / CHANNELS);
    const known = flags & OCCUPIED ? 2 : flags & FREE ? 1 : 0;
    return i % CHANNELS === known || (i % CHANNELS === 3 && flags & INSPECTED) ? 1 : 0;
  }).buffer,
);
const SAME_FLAGS = Int32Array.from({ length: FLAG_SETS }, (_, flags) => flags);

/** Scratch space: the map's column under each point of a layer, or −1 outside the map. */
let columns = new Int32Array(0);

/**
 * Writes `table[flags]` for each point of a lattice that is centred on the drone and turns with it. The ground is
 * occupied, and what lies outside the map is unknown.
 */
function sample({ map, percept }: Drone, size: Size, pitchM: number, table: Int32Array): Int32Array {
  const { cells, grid } = map;
  const { origin, cellM, nx, ny, nz } = grid;
  const { position, yawRad } = percept.odometry;
  const forwards = size[0];
  const lefts = size[1];
  const ups = size[2];
  const area = forwards * lefts;
  if (columns.length < area) columns = new Int32Array(area);
  const under = columns;
  // In cells of the map.
  const cos = (Math.cos(yawRad) * pitchM) / cellM;
  const sin = (Math.sin(yawRad) * pitchM) / cellM;
  const x0 = (position[0] - origin[0]) / cellM - (cos * (forwards - 1) - sin * (lefts - 1)) / 2;
  const y0 = (position[1] - origin[1]) / cellM - (sin * (forwards - 1) + cos * (lefts - 1)) / 2;
  let inside = true;
  for (let j = 0; j < lefts; j++) {
    for (let i = 0; i < forwards; i++) {
      const x = x0 + cos * i - sin * j;
      const y = y0 + sin * i + cos * j;
      const column = x >= 0 && x < nx && y >= 0 && y < ny ? (x | 0) + nx * (y | 0) : -1;
      under[j * forwards + i] = column;
      if (column < 0) inside = false;
    }
  }
  const out = new Int32Array(area * ups);
  for (let k = 0; k < ups; k++) {
    const heightM = position[2] + (k - (ups - 1) / 2) * pitchM;
    const z = Math.floor((heightM - origin[2]) / cellM);
    const layer = k * area;
    if (heightM < 0 || z >= nz) {
      out.fill(table[heightM < 0 ? OCCUPIED : 0], layer, layer + area);
      continue;
    }
    const base = (nx * ny * z) | 0;
    let i = 0;
    // Reading four cells before writing any is a third faster.
    for (; inside && i + 4 <= area; i += 4) {
      const first = table[cells[(base + under[i]) | 0]];
      const second = table[cells[(base + under[i + 1]) | 0]];
      const third = table[cells[(base + under[i + 2]) | 0]];
      const fourth = table[cells[(base + under[i + 3]) | 0]];
      out[layer + i] = first;
      out[layer + i + 1] = second;
      out[layer + i + 2] = third;
      out[layer + i + 3] = fourth;
    }
    for (; i < area; i++) out[layer + i] = table[under[i] < 0 ? 0 : cells[base + under[i]]];
  }
  return out;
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
