import type { Keyframe, Scan } from '../../protocol/percept.js';
import { cellAt, type Grid } from './grid.js';

/** LiDAR rays from one origin, as in a scan. */
export type Rays = Pick<Scan, 'origin' | 'directions' | 'rangesM'>;

/** A return this low is the ground, which harms nobody and holds no interest points. */
export const GROUND_HEIGHT_M = 0.08;

export function raysOfKeyframe(keyframe: Keyframe): Rays[] {
  return keyframe.clouds.map(({ origin, points }) => {
    const directions = new Float32Array(points.length);
    const rangesM = new Float32Array(points.length / 3);
    for (let ray = 0; ray < rangesM.length; ray++) {
      const x = points[3 * ray] - origin[0];
      const y = points[3 * ray + 1] - origin[1];
      const z = points[3 * ray + 2] - origin[2];
      const range = Math.sqrt(x * x + y * y + z * z);
      rangesM[ray] = range;
      directions[3 * ray] = x / range;
      directions[3 * ray + 1] = y / range;
      directions[3 * ray + 2] = z / range;
    }
    return { origin, directions, rangesM };
  });
}

let hits = new Int32Array(1 << 10);

/**
 * For each ray, the cell in which it met a structure; −1 for a miss, the ground, or a surface too near to measure.
 * The list lives in a shared buffer, and holds until the next call.
 */
export function cellsHit(grid: Grid, { origin, directions, rangesM }: Rays): Int32Array {
  if (hits.length < rangesM.length) hits = new Int32Array(rangesM.length);
  const [x0, y0, z0] = origin;
  for (let ray = 0; ray < rangesM.length; ray++) {
    const range = rangesM[ray];
    const z = range > 0 && range < Infinity ? z0 + directions[3 * ray + 2] * range : 0;
    hits[ray] =
      z < GROUND_HEIGHT_M
        ? -1
        : cellAt(grid, x0 + directions[3 * ray] * range, y0 + directions[3 * ray + 1] * range, z);
  }
  return hits.subarray(0, rangesM.length);
}

/** Fixed point keeps the inner loop in integers. */
const FRACTION_BITS = 16;
const ONE = 1 << FRACTION_BITS;
/** Keeps rounding from carrying a sample out of the grid. */
const INSET_CELLS = 0.02;

let samples = new Int32Array(1 << 14);

/** `reach`, or less if a ray would leave the grid along one axis before that. */
function withinGrid(reach: number, start: number, direction: number, cells: number): number {
  const end = start + direction * reach;
  if (end > cells - INSET_CELLS) return (cells - INSET_CELLS - start) / direction;
  return end < INSET_CELLS ? (INSET_CELLS - start) / direction : reach;
}

/**
 * The cells that rays cross before they end, sampled one cell length apart, with repeats.
 * The list lives in a shared buffer, and holds until the next call.
 */
export function cellsAlong(grid: Grid, rays: Rays, maxRangeM: number): Int32Array {
  return walk(grid, rays, maxRangeM, null, 0);
}

/** Sets a flag in the cells that `cellsAlong` would list. Most have it already, and a store costs more than a test. */
export function markAlong(grid: Grid, rays: Rays, maxRangeM: number, cells: Uint8Array, flag: number): void {
  walk(grid, rays, maxRangeM, cells, flag);
}

function walk(grid: Grid, rays: Rays, maxRangeM: number, cells: Uint8Array | null, flag: number): Int32Array {
  const { origin, directions, rangesM } = rays;
  const { cellM, nx, ny, nz } = grid;
  const x0 = (origin[0] - grid.origin[0]) / cellM;
  const y0 = (origin[1] - grid.origin[1]) / cellM;
  const z0 = (origin[2] - grid.origin[2]) / cellM;
  if (Math.min(x0, y0, z0, nx - x0, ny - y0, nz - z0) < INSET_CELLS) return samples.subarray(0, 0);
  const capacity = rangesM.length * Math.ceil(Math.min(maxRangeM / cellM, nx + ny + nz) + 1);
  if (samples.length < capacity) samples = new Int32Array(capacity);
  const out = samples;
  let count = 0;
  for (let ray = 0; ray < rangesM.length; ray++) {
    const dx = directions[3 * ray];
    const dy = directions[3 * ray + 1];
    const dz = directions[3 * ray + 2];
    const range = (rangesM[ray] < maxRangeM ? rangesM[ray] : maxRangeM) / cellM;
    const reach = withinGrid(withinGrid(withinGrid(range, x0, dx, nx), y0, dy, ny), z0, dz, nz);
    const stepX = (dx * ONE) | 0;
    const stepY = (dy * ONE) | 0;
    const stepZ = (dz * ONE) | 0;
    let x = (x0 * ONE) | 0;
    let y = (y0 * ONE) | 0;
    let z = (z0 * ONE) | 0;
    for (const end = (count + Math.ceil(reach)) | 0; count < end; count++) {
      const row = (y >> FRACTION_BITS) + Math.imul(ny, z >> FRACTION_BITS);
      const cell = ((x >> FRACTION_BITS) + Math.imul(nx, row)) | 0;
      if (cells === null) out[count] = cell;
      else if ((cells[cell] & flag) === 0) cells[cell] |= flag;
      x = (x + stepX) | 0;
      y = (y + stepY) | 0;
      z = (z + stepZ) | 0;
    }
  }
  return out.subarray(0, count);
}
