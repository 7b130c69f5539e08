import type { Vec3 } from '../../src/core/vector.js';

/** Allows for gentle curves and for the rounding of stored returns. */
const THICKNESS_CELLS = 0.13;
const MAX_TRIALS = 12;

/**
 * The plane through the origin that holds most of `count` points, given as x, y, z in cells, with the share that it
 * holds. It tries pairs in a fixed order, as RANSAC would at random. Null if the points lie on a line.
 */
export function fitPlane(points: Float64Array, count: number): { normal: Vec3; share: number } | null {
  let normal: Vec3 | null = null;
  let mostHeld = 0;
  for (let trial = 0; trial < MAX_TRIALS && mostHeld < 0.85 * count; trial++) {
    const a = 3 * ((7 * trial) % count);
    const b = 3 * ((11 * trial + 1 + (count >> 2)) % count);
    const x = points[a + 1] * points[b + 2] - points[a + 2] * points[b + 1];
    const y = points[a + 2] * points[b] - points[a] * points[b + 2];
    const z = points[a] * points[b + 1] - points[a + 1] * points[b];
    const area = Math.sqrt(x * x + y * y + z * z);
    if (area < 0.8) continue;
    let held = 0;
    for (let i = 0; i < 3 * count; i += 3) {
      if (Math.abs(points[i] * x + points[i + 1] * y + points[i + 2] * z) < THICKNESS_CELLS * area) held++;
    }
    if (held <= mostHeld) continue;
    mostHeld = held;
    normal = [x / area, y / area, z / area];
  }
  return normal && { normal, share: mostHeld / count };
}
