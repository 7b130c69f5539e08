import type { Keyframe, Scan } from '../../src/protocol/percept.js';
import type { CellSet } from './cell-set.js';
import type { Grid } from './grid.js';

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

/** A hit is the ray's index, the i, j, k of its cell, and a flag that `insertRays` fills in. */
export const HIT_LENGTH = 5;
export const HIT_IS_NEW = 4;
let hits = new Int32Array(1 << 12);

/**
 * The rays that met a structure within the grid: neither the ground, nor a surface too near to measure.
 * The list lives in a shared buffer, and holds until the next call.
 */
export function hitsOf(grid: Grid, { origin, directions, rangesM }: Rays): Int32Array {
  if (hits.length < HIT_LENGTH * rangesM.length) hits = new Int32Array(HIT_LENGTH * rangesM.length);
  const out = hits;
  const { cellM, nx, ny, nz } = grid;
  let length = 0;
  for (let ray = 0; ray < rangesM.length; ray++) {
    const range = rangesM[ray];
    const z = range > 0 && range < Infinity ? origin[2] + directions[3 * ray + 2] * range : 0;
    if (z < GROUND_HEIGHT_M) continue;
    const i = (origin[0] + directions[3 * ray] * range - grid.origin[0]) / cellM;
    const j = (origin[1] + directions[3 * ray + 1] * range - grid.origin[1]) / cellM;
    const k = (z - grid.origin[2]) / cellM;
    if (!(i >= 0 && j >= 0 && i < nx && j < ny && k < nz)) continue;
    out[length++] = ray;
    out[length++] = i;
    out[length++] = j;
    out[length++] = k;
    out[length++] = 0;
  }
  return out.subarray(0, length);
}

/** Fixed point keeps the inner loop in integers. */
const FRACTION_BITS = 16;
const ONE = 1 << FRACTION_BITS;
/** Keeps rounding from carrying a sample out of the grid. */
const INSET_CELLS = 0.02;

/** A walk is a ray's first sample and its step, each as x, y, z in fixed point, and its number of samples. */
const WALK_LENGTH = 7;
/** A ray is taken to be covered by another while they are within this many cells. */
const ALIKE_CELLS = 0.5;
/** Of so many rays in a row, one is walked from its origin. */
const BUNDLE_RAYS = 16;

let walks = new Int32Array(WALK_LENGTH << 10);
let reaches = new Float32Array(1 << 10);
let listed = new Int32Array(1 << 14);

/** `reach`, or less if a ray would leave the grid along one axis before that. */
function withinGrid(reach: number, start: number, direction: number, cells: number): number {
  const end = start + direction * reach;
  if (end > cells - INSET_CELLS) return (cells - INSET_CELLS - start) / direction;
  return end < INSET_CELLS ? (INSET_CELLS - start) / direction : reach;
}

/**
 * How far, in cells, an earlier ray covers this one. The earlier one is 1, 2, 4 or 8 places back, as in a binary
 * tree, so that the rays still walked at any range are about a cell apart.
 */
function coveredReach(directions: Float32Array, ray: number): number {
  if (ray % BUNDLE_RAYS === 0) return 0;
  const other = ray & (ray - 1);
  const x = directions[3 * ray] - directions[3 * other];
  const y = directions[3 * ray + 1] - directions[3 * other + 1];
  const z = directions[3 * ray + 2] - directions[3 * other + 2];
  const apart = ALIKE_CELLS / Math.sqrt(x * x + y * y + z * z);
  return apart < reaches[other] ? apart : reaches[other];
}

/** Fills `walks` for samples one cell length apart, and returns the length that it filled. */
function planWalks(grid: Grid, { origin, directions, rangesM }: Rays, maxRangeM: number, thinned: boolean): number {
  const { cellM, nx, ny, nz } = grid;
  const x = (origin[0] - grid.origin[0]) / cellM;
  const y = (origin[1] - grid.origin[1]) / cellM;
  const z = (origin[2] - grid.origin[2]) / cellM;
  if (Math.min(x, y, z, nx - x, ny - y, nz - z) < INSET_CELLS) return 0;
  if (reaches.length < rangesM.length) {
    reaches = new Float32Array(rangesM.length);
    walks = new Int32Array(WALK_LENGTH * rangesM.length);
  }
  const out = walks;
  let length = 0;
  for (let ray = 0; ray < rangesM.length; ray++) {
    const dx = directions[3 * ray];
    const dy = directions[3 * ray + 1];
    const dz = directions[3 * ray + 2];
    const range = (rangesM[ray] < maxRangeM ? rangesM[ray] : maxRangeM) / cellM;
    const reach = withinGrid(withinGrid(withinGrid(range, x, dx, nx), y, dy, ny), z, dz, nz);
    reaches[ray] = reach;
    const skipped = thinned ? coveredReach(directions, ray) | 0 : 0;
    const samples = (Math.ceil(reach) - skipped) | 0;
    const stepX = (dx * ONE) | 0;
    const stepY = (dy * ONE) | 0;
    const stepZ = (dz * ONE) | 0;
    out[length] = ((x * ONE) | 0) + Math.imul(skipped, stepX);
    out[length + 1] = ((y * ONE) | 0) + Math.imul(skipped, stepY);
    out[length + 2] = ((z * ONE) | 0) + Math.imul(skipped, stepZ);
    out[length + 3] = stepX;
    out[length + 4] = stepY;
    out[length + 5] = stepZ;
    out[length + 6] = samples;
    if (samples > 0) length += WALK_LENGTH;
  }
  return length;
}

/**
 * The cells that rays cross before they end, sampled one cell length apart, with repeats.
 * The list lives in a shared buffer, and holds until the next call.
 */
export function cellsAlong(grid: Grid, rays: Rays, maxRangeM: number): Int32Array {
  const length = planWalks(grid, rays, maxRangeM, false);
  const { cellM, nx, ny, nz } = grid;
  const capacity = rays.rangesM.length * Math.ceil(Math.min(maxRangeM / cellM, nx + ny + nz) + 1);
  if (listed.length < capacity) listed = new Int32Array(capacity);
  const plan = walks;
  const out = listed;
  let count = 0;
  for (let at = 0; at < length; at += WALK_LENGTH) {
    const stepX = plan[at + 3];
    const stepY = plan[at + 4];
    const stepZ = plan[at + 5];
    for (let x = plan[at], y = plan[at + 1], z = plan[at + 2], end = count + plan[at + 6]; count < end; count++) {
      out[count] = (x >> FRACTION_BITS) + Math.imul(nx, (y >> FRACTION_BITS) + Math.imul(ny, z >> FRACTION_BITS));
      x = (x + stepX) | 0;
      y = (y + stepY) | 0;
      z = (z + stepZ) | 0;
    }
  }
  return out.subarray(0, count);
}

/**
 * Adds the cells that rays cross to a set. Near their origin many rays cross the same cells, so only some are walked
 * there. Returns the set's words that were empty before, in a shared buffer that holds until the next call.
 */
export function carve({ grid, words }: CellSet, rays: Rays, maxRangeM: number): Int32Array {
  const length = planWalks(grid, rays, maxRangeM, true);
  if (listed.length <= words.length) listed = new Int32Array(words.length + 1);
  const nx = grid.nx | 0;
  const ny = grid.ny | 0;
  const plan = walks;
  const out = listed;
  let count = 0;
  for (let at = 0; at < length; at += WALK_LENGTH) {
    const stepX = plan[at + 3];
    const stepY = plan[at + 4];
    const stepZ = plan[at + 5];
    for (let x = plan[at], y = plan[at + 1], z = plan[at + 2], left = plan[at + 6]; left > 0; left--) {
      const k = z >> FRACTION_BITS;
      const word = ((x >> FRACTION_BITS) + Math.imul(nx, (y >> FRACTION_BITS) + Math.imul(ny, k >> 5))) | 0;
      const before = words[word];
      words[word] = before | (1 << k);
      // No branch: it could not be predicted.
      out[count] = word;
      count = (count + +(before === 0)) | 0;
      x = (x + stepX) | 0;
      y = (y + stepY) | 0;
      z = (z + stepZ) | 0;
    }
  }
  return out.subarray(0, count);
}
