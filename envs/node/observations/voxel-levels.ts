// Crops of the map at several resolutions: fine near the drone, and coarse far from it.
import type { VoxelMap } from '../../../onboard/index.js';
import type { Grid } from '../../../onboard/map/grid.js';
import { needsImages, type PyramidLevel } from '../../../onboard/map/voxel-pyramid.js';
import type { Odometry } from '../../../src/protocol/percept.js';

/** For unknown, free, occupied and inspected, a cell's four bytes as one word. */
export const CELL_WORDS = new Int32Array(Uint8Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 1).buffer);
const [UNKNOWN, FREE, OCCUPIED, INSPECTED] = CELL_WORDS;

/** Cells along forward, left and up. */
export type CropSize = readonly [number, number, number];

/** Scratch space, for each column of a crop: its cell in a layer of the pyramid, or −1 outside the map. */
let cells = new Int32Array(0);
/** The map's column at the middle of that cell. */
let middles = new Int32Array(0);
/** The free voxels of the four middle columns, in one word of the map's height. */
let crossed = new Int32Array(0);

/** Fills `cells` and `middles`. */
function locateColumns(grid: Grid, pyramid: PyramidLevel, odometry: Odometry, size: CropSize, pitchM: number): void {
  const { level, nx, ny } = pyramid;
  const { position, yawRad } = odometry;
  const forwards = size[0];
  const lefts = size[1];
  if (cells.length < forwards * lefts) {
    cells = new Int32Array(forwards * lefts);
    middles = new Int32Array(forwards * lefts);
    crossed = new Int32Array(forwards * lefts);
  }
  const middle = (1 << level) >> 1;
  const cellM = grid.cellM * (1 << level);
  const cos = (Math.cos(yawRad) * pitchM) / cellM;
  const sin = (Math.sin(yawRad) * pitchM) / cellM;
  const x0 = (position[0] - grid.origin[0]) / cellM - (cos * (forwards - 1) - sin * (lefts - 1)) / 2;
  const y0 = (position[1] - grid.origin[1]) / cellM - (sin * (forwards - 1) + cos * (lefts - 1)) / 2;
  for (let j = 0, at = 0; j < lefts; j++) {
    for (let i = 0; i < forwards; i++, at++) {
      const x = x0 + cos * i - sin * j;
      const y = y0 + sin * i + cos * j;
      cells[at] = x >= 0 && y >= 0 && x < nx && y < ny ? (x | 0) + Math.imul(nx, y | 0) : -1;
      middles[at] =
        Math.min(grid.nx - 1, (x << level) + middle) + Math.imul(grid.nx, Math.min(grid.ny - 1, (y << level) + middle));
    }
  }
}

/** Fills `crossed` from the words of the map that begin at `base`. Columns are `before` apart. */
function readCrossed(free: Int32Array, base: number, before: number, rowBefore: number, area: number): void {
  for (let at = 0; at < area; at++) {
    const word = (base + middles[at]) | 0;
    crossed[at] =
      cells[at] < 0 ? 0 : free[word] | free[word - before] | free[word - rowBefore] | free[word - before - rowBefore];
  }
}

/** Writes one layer of a crop from the pyramid's layer that begins at `base`. `bits` are its voxels in `crossed`. */
function writeLayer(
  counts: Int32Array,
  base: number,
  bits: number,
  area: number,
  out: Int32Array,
  start: number,
): void {
  const located = cells;
  const free = crossed;
  for (let at = 0; at < area; at++) {
    const cell = located[at];
    const count = cell < 0 ? 0 : counts[(base + cell) | 0];
    // Surfaces are rare, but no branch could predict what is free.
    const empty = UNKNOWN ^ ((UNKNOWN ^ FREE) & (0 - +((free[at] & bits) !== 0)));
    out[(start + at) | 0] = count === 0 ? empty : needsImages(count) ? OCCUPIED : INSPECTED;
  }
}

/**
 * Writes a crop that is centred on the drone and turns with it, from `out[start]` on. Each of its cells takes the state
 * of the pyramid's cell at its centre. A cell with no surface is free if a ray has crossed its four middle columns.
 */
export function cropLevel(
  { grid, free }: VoxelMap,
  pyramid: PyramidLevel,
  odometry: Odometry,
  size: CropSize,
  pitchM: number,
  out: Int32Array,
  start: number,
): void {
  locateColumns(grid, pyramid, odometry, size, pitchM);
  const { level, counts, nx, ny, nz } = pyramid;
  const side = 1 << level;
  const before = level === 0 ? 0 : 1;
  const area = size[0] * size[1];
  for (let up = 0, slab = -1; up < size[2]; up++) {
    const heightM = odometry.position[2] + (up - (size[2] - 1) / 2) * pitchM;
    const z = Math.floor((heightM - grid.origin[2]) / (grid.cellM * side));
    const first = start + up * area;
    if (heightM < 0 || z >= nz) {
      out.fill(heightM < 0 ? INSPECTED : UNKNOWN, first, first + area);
      continue;
    }
    const bottom = z << level;
    if (bottom >> 5 !== slab)
      readCrossed(free.words, grid.nx * grid.ny * (slab = bottom >> 5), before, before * grid.nx, area);
    writeLayer(counts, nx * ny * (z | 0), ((1 << side) - 1) << bottom, area, out, first);
  }
}
