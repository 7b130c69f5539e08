import { cross, dot, length, scale, type Vec3 } from '../../core/vector.js';

/** Allows for gentle curves and for the rounding of stored returns. */
const THICKNESS_CELLS = 0.13;
const MAX_TRIALS = 14;

/**
 * The plane through the origin that holds most of some points, given in cells, with the share that it holds.
 * It tries pairs in a fixed order, as RANSAC would at random. Null if the points lie on a line.
 */
export function fitPlane(points: readonly Vec3[]): { normal: Vec3; share: number } | null {
  let best: { normal: Vec3; share: number } | null = null;
  for (let trial = 0; trial < MAX_TRIALS && (!best || best.share < 0.9); trial++) {
    const a = points[(7 * trial) % points.length];
    const b = points[(11 * trial + 1 + (points.length >> 2)) % points.length];
    const spanned = cross(a, b);
    if (length(spanned) < 0.8) continue;
    const normal = scale(spanned, 1 / length(spanned));
    let held = 0;
    for (const point of points) if (Math.abs(dot(point, normal)) < THICKNESS_CELLS) held++;
    if (!best || held / points.length > best.share) best = { normal, share: held / points.length };
  }
  return best;
}
