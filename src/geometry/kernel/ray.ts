// Rays in the tree's frame, and their test against the four triangles of a leaf. All rays of a query share one origin.
import { HEADER_SHIFT, LEAF_A, LEAF_B, LEAF_C, LEAF_NORMAL, ROW, SCRATCH_ORIGIN, SCRATCH_RAYS } from '../layout';
import { clamp, cross, dot, max3, min3, mul, sub } from './lanes';

/** The address of this instance's scratch memory. The kernel writes nowhere else, so threads can share a tree. */
export declare const scratch: usize;

// The fields of a ray.
const DIRECTION = 0;
const MAIN_AXIS = 12;
export const INVERSE = 16;
/** How far one of many rays still has to look. */
export const LIMIT = 28;

/** Moves a box's far side out by more than the box and triangle tests can round. */
export const FAR_MARGIN: f32 = 1.000002;

/** The ray of a query that has only one. */
export function soleRay(): usize {
  return scratch + SCRATCH_RAYS;
}

// These three give one coordinate, in every lane.
export function origin(axis: i32): v128 {
  return v128.load32_splat(scratch + 4 * axis, SCRATCH_ORIGIN);
}

export function direction(ray: usize, axis: i32): v128 {
  return v128.load32_splat(ray + 4 * axis, DIRECTION);
}

export function inverse(ray: usize, axis: i32): v128 {
  return v128.load32_splat(ray + 4 * axis, INVERSE);
}

export function setOrigin(tree: usize, x: f64, y: f64, z: f64): void {
  store<f32>(scratch, f32(x - load<f64>(tree, HEADER_SHIFT)), SCRATCH_ORIGIN);
  store<f32>(scratch, f32(y - load<f64>(tree, HEADER_SHIFT + 8)), SCRATCH_ORIGIN + 4);
  store<f32>(scratch, f32(z), SCRATCH_ORIGIN + 8);
}

export function aim(ray: usize, x: f32, y: f32, z: f32): void {
  const unit = f32x4(x, y, z, 1);
  // A finite inverse keeps 0 × ∞ out of the box test of an axis-parallel ray.
  const large = f32x4.splat(1e20);
  v128.store(ray, unit, DIRECTION);
  v128.store(ray, clamp(f32x4.div(f32x4.splat(1), unit), f32x4.neg(large), large), INVERSE);
  store<i32>(ray, select<i32>(2, i32(abs(y) > abs(x)), i32(abs(z) > abs(x)) & i32(abs(z) > abs(y))), MAIN_AXIS);
}

/** The distance to the plane z = 0, or Infinity. A ray that starts on the plane counts as above it. */
export function toGround(z: f64, dz: f64): f64 {
  // V8 selects between integers with no branch.
  const towards = (z >= 0 ? -dz : dz) > 0;
  return reinterpret<f64>(select<i64>(reinterpret<i64>(abs(z / dz)), reinterpret<i64>(Infinity), towards));
}

/** One coordinate of a leaf's vertices, from the ray's origin. */
export function relative(vertex: usize, axis: i32): v128 {
  return sub(v128.load(vertex + axis * ROW), origin(axis));
}

/**
 * The distance to the nearest triangle of a leaf that the ray hits, or NaN.
 *
 * This is the watertight test of Woop, Benthin and Wald (2013). The vertices are sheared so that the ray is the k
 * axis. Two triangles then get exactly opposite values for the edge that they share, so no ray passes between them.
 */
export function hitLeaf(leaf: usize, ray: usize): f32 {
  const k = load<i32>(ray, MAIN_AXIS);
  const i = (9 >> (2 * k)) & 3; // (k + 1) mod 3
  const j = 3 - k - i;
  const perDepth = inverse(ray, k);
  const ak = mul(relative(leaf + LEAF_A, k), perDepth);
  const bk = mul(relative(leaf + LEAF_B, k), perDepth);
  const ck = mul(relative(leaf + LEAF_C, k), perDepth);
  const di = direction(ray, i);
  const dj = direction(ray, j);
  const ai = sub(relative(leaf + LEAF_A, i), mul(di, ak));
  const aj = sub(relative(leaf + LEAF_A, j), mul(dj, ak));
  const bi = sub(relative(leaf + LEAF_B, i), mul(di, bk));
  const bj = sub(relative(leaf + LEAF_B, j), mul(dj, bk));
  const ci = sub(relative(leaf + LEAF_C, i), mul(di, ck));
  const cj = sub(relative(leaf + LEAF_C, j), mul(dj, ck));
  const u = cross(bi, bj, ci, cj);
  const v = cross(ci, cj, ai, aj);
  const w = cross(ai, aj, bi, bj);
  const zero = f32x4.splat(0);
  // Mixed signs mean a miss, and three zeros a triangle seen edge on.
  const inside = v128.xor(f32x4.lt(min3(u, v, w), zero), f32x4.gt(max3(u, v, w), zero));
  if (!v128.any_true(inside)) return NaN;

  // The plane gives the distance, since u, v and w are too coarse for that on a long, thin triangle.
  const ni = v128.load(leaf + LEAF_NORMAL + i * ROW);
  const nj = v128.load(leaf + LEAF_NORMAL + j * ROW);
  const nk = v128.load(leaf + LEAF_NORMAL + k * ROW);
  const slope = dot(ni, nj, nk, di, dj, direction(ray, k));
  const height = dot(ni, nj, nk, relative(leaf + LEAF_A, i), relative(leaf + LEAF_A, j), relative(leaf + LEAF_A, k));
  // At a grazing angle the quotient is mostly rounding, so it is held to the triangle's own extent.
  const distance = clamp(f32x4.div(height, slope), min3(ak, bk, ck), max3(ak, bk, ck));
  const hit = v128.and(inside, v128.and(f32x4.ne(slope, zero), f32x4.ge(distance, zero)));
  // As unsigned integers, distances keep their order, and a miss (all ones) is larger than any of them.
  let nearest = v128.or(f32x4.abs(distance), v128.not(hit));
  nearest = i32x4.min_u(nearest, v128.shuffle<i32>(nearest, nearest, 2, 3, 0, 1));
  return f32x4.extract_lane(i32x4.min_u(nearest, v128.shuffle<i32>(nearest, nearest, 1, 0, 3, 2)), 0);
}
