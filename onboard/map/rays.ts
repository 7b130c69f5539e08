import type { Keyframe, Scan } from '../../src/protocol/percept.js';
import type { Grid } from './grid.js';

/** LiDAR rays from one origin, as in a scan. */
export type Rays = Pick<Scan, 'origin' | 'directions' | 'rangesM'>;

/** A return this low is the ground, which harms nobody and holds no interest points. */
export const GROUND_HEIGHT_M = 0.08;

let cloudRays = new Float32Array(0);

/** The rays to the points of a keyframe's cloud. They live in a shared buffer, and hold until the next call. */
export function raysOfCloud({ origin, points }: Keyframe['clouds'][number]): Rays {
  const count = Math.floor(points.length / 3);
  if (cloudRays.length < 4 * count) cloudRays = new Float32Array(4 * count);
  const directions = cloudRays.subarray(0, 3 * count);
  const rangesM = cloudRays.subarray(3 * count, 4 * count);
  for (let ray = 0; ray < count; ray++) {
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
