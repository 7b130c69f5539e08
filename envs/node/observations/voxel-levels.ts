// Crops of the map at several resolutions: fine near the drone, and coarse far from it.
import type { VoxelMap } from '../../../onboard/index.js';
import { needsImages, type PyramidLevel } from '../../../onboard/map/voxel-pyramid.js';
import type { Odometry } from '../../../src/protocol/percept.js';

/** For unknown, free, occupied and inspected, a cell's four bytes as one word. */
export const CELL_WORDS = new Int32Array(Uint8Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, 1).buffer);
const [UNKNOWN, FREE, OCCUPIED, INSPECTED] = CELL_WORDS;

/** Cells along forward, left and up. */
export type CropSize = readonly [number, number, number];

/**
 * Writes a crop that is centred on the drone and turns with it, from `out[start]` on. Each of its cells takes the state
 * of the pyramid's cell at its centre. A cell with no surface is free if a ray has crossed its four middle columns.
 */
export function cropLevel(
  map: VoxelMap,
  pyramid: PyramidLevel,
  { position, yawRad }: Odometry,
  [forwards, lefts, ups]: CropSize,
  pitchM: number,
  out: Int32Array,
  start: number,
): void {
  const { level, counts, nx, ny, nz } = pyramid;
  const { grid } = map;
  const free = map.free.words;
  const side = 1 << level;
  const cellM = grid.cellM * side;
  const columnBits = (1 << side) - 1;
  const middle = side >> 1;
  const before = level === 0 ? 0 : 1;
  const cos = (Math.cos(yawRad) * pitchM) / cellM;
  const sin = (Math.sin(yawRad) * pitchM) / cellM;
  const x0 = (position[0] - grid.origin[0]) / cellM - (cos * (forwards - 1) - sin * (lefts - 1)) / 2;
  const y0 = (position[1] - grid.origin[1]) / cellM - (sin * (forwards - 1) + cos * (lefts - 1)) / 2;
  const area = forwards * lefts;
  for (let cell = 0; cell < area; cell++) {
    const x = Math.floor(x0 + cos * (cell % forwards) - sin * ((cell / forwards) | 0));
    const y = Math.floor(y0 + sin * (cell % forwards) + cos * ((cell / forwards) | 0));
    const inside = x >= 0 && y >= 0 && x < nx && y < ny;
    const column = Math.min(grid.nx - 1, x * side + middle) + grid.nx * Math.min(grid.ny - 1, y * side + middle);
    for (let up = 0, at = start + cell; up < ups; up++, at += area) {
      const heightM = position[2] + (up - (ups - 1) / 2) * pitchM;
      const z = Math.floor((heightM - grid.origin[2]) / cellM);
      if (heightM < 0 || !inside || z >= nz) {
        out[at] = heightM < 0 ? INSPECTED : UNKNOWN;
        continue;
      }
      const count = counts[x + nx * (y + ny * z)];
      if (count !== 0) {
        out[at] = needsImages(count) ? OCCUPIED : INSPECTED;
        continue;
      }
      const word = column + grid.nx * grid.ny * ((z * side) >> 5);
      const crossed =
        free[word] | free[word - before] | free[word - before * grid.nx] | free[word - before * (grid.nx + 1)];
      out[at] = (crossed >>> (z * side)) & columnBits ? FREE : UNKNOWN;
    }
  }
}
