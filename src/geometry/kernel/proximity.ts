// Distances to the four triangles of a leaf. Coordinates are taken from the origin of the sole ray.
import { HEADER_GROUND_BAND, LEAF_A, LEAF_B, LEAF_C, LEAF_NORMAL } from '../layout';
import { add, clamp, cross, dot, lengthSquared, max3, min3, mul, row, sub } from './lanes';
import { direction, relative, soleRay } from './ray';

/** The lanes whose triangles are not ground. */
export function aboveGround(tree: usize, leaf: usize): v128 {
  const top = max3(row(leaf + LEAF_A, 2), row(leaf + LEAF_B, 2), row(leaf + LEAF_C, 2));
  return f32x4.gt(top, v128.load32_splat(tree, HEADER_GROUND_BAND));
}

/** How far zero lies outside an interval. */
export function gap(low: v128, high: v128): v128 {
  return max3(f32x4.splat(0), low, f32x4.neg(high));
}

/** One coordinate of the vertices, from the point that lies `alongM` down the ray. */
function fromPoint(vertex: usize, axis: i32, alongM: v128): v128 {
  return sub(relative(vertex, axis), mul(direction(soleRay(), axis), alongM));
}

export function edge(start: usize, end: usize, axis: i32): v128 {
  return sub(row(end, axis), row(start, axis));
}

/** The point of the segment from p to p + e that is nearest to zero, as a share of e. */
function nearestShare(px: v128, py: v128, pz: v128, ex: v128, ey: v128, ez: v128): v128 {
  const share = f32x4.div(f32x4.neg(dot(px, py, pz, ex, ey, ez)), lengthSquared(ex, ey, ez));
  return clamp(share, f32x4.splat(0), f32x4.splat(1));
}

function pointToEdgeSquared(start: usize, end: usize, alongM: v128): v128 {
  const px = fromPoint(start, 0, alongM);
  const py = fromPoint(start, 1, alongM);
  const pz = fromPoint(start, 2, alongM);
  const ex = edge(start, end, 0);
  const ey = edge(start, end, 1);
  const ez = edge(start, end, 2);
  const share = nearestShare(px, py, pz, ex, ey, ez);
  return lengthSquared(add(px, mul(ex, share)), add(py, mul(ey, share)), add(pz, mul(ez, share)));
}

/** Positive where the point is on the inner side of an edge. */
function sideOfEdge(start: usize, end: usize, normal: usize, alongM: v128): v128 {
  const px = fromPoint(start, 0, alongM);
  const py = fromPoint(start, 1, alongM);
  const pz = fromPoint(start, 2, alongM);
  const ex = edge(start, end, 0);
  const ey = edge(start, end, 1);
  const ez = edge(start, end, 2);
  const x = cross(py, pz, ey, ez);
  const y = cross(pz, px, ez, ex);
  return dot(x, y, cross(px, py, ex, ey), row(normal, 0), row(normal, 1), row(normal, 2));
}

function gapToTriangle(leaf: usize, axis: i32, alongM: v128): v128 {
  const a = fromPoint(leaf + LEAF_A, axis, alongM);
  const b = fromPoint(leaf + LEAF_B, axis, alongM);
  const c = fromPoint(leaf + LEAF_C, axis, alongM);
  return gap(min3(a, b, c), max3(a, b, c));
}

/** The squared distance to each triangle's plane or to its box, whichever is further. Over the face, it is exact. */
export function lowerBoundSquared(leaf: usize, alongM: v128): v128 {
  const a = leaf + LEAF_A;
  const n = leaf + LEAF_NORMAL;
  const height = dot(
    fromPoint(a, 0, alongM),
    fromPoint(a, 1, alongM),
    fromPoint(a, 2, alongM),
    row(n, 0),
    row(n, 1),
    row(n, 2),
  );
  const toBox = lengthSquared(
    gapToTriangle(leaf, 0, alongM),
    gapToTriangle(leaf, 1, alongM),
    gapToTriangle(leaf, 2, alongM),
  );
  return f32x4.pmax(mul(height, height), toBox);
}

/** The squared distance to each triangle from the point that lies `alongM` down the ray. */
export function pointToLeafSquared(leaf: usize, alongM: v128): v128 {
  const a = leaf + LEAF_A;
  const b = leaf + LEAF_B;
  const c = leaf + LEAF_C;
  const n = leaf + LEAF_NORMAL;
  const toEdges = min3(
    pointToEdgeSquared(a, b, alongM),
    pointToEdgeSquared(b, c, alongM),
    pointToEdgeSquared(c, a, alongM),
  );
  const side = min3(sideOfEdge(a, b, n, alongM), sideOfEdge(b, c, n, alongM), sideOfEdge(c, a, n, alongM));
  const overFace = f32x4.gt(side, f32x4.splat(0));
  if (!v128.any_true(overFace)) return toEdges;
  // Rounding can put a point beyond the tip of a needle over its face. The box in the bound limits that error.
  return v128.bitselect(lowerBoundSquared(leaf, alongM), toEdges, overFace);
}

/** The squared distance between the ray's first `lengthM` and an edge (Ericson, Real-Time Collision Detection, 5.1.9). */
function pathToEdgeSquared(start: usize, end: usize, lengthM: v128): v128 {
  const dx = direction(soleRay(), 0);
  const dy = direction(soleRay(), 1);
  const dz = direction(soleRay(), 2);
  const px = relative(start, 0);
  const py = relative(start, 1);
  const pz = relative(start, 2);
  const ex = edge(start, end, 0);
  const ey = edge(start, end, 1);
  const ez = edge(start, end, 2);
  // Cross products, unlike the book's dot products, stay accurate when the two are nearly parallel.
  const nx = cross(dy, dz, ey, ez);
  const ny = cross(dz, dx, ez, ex);
  const nz = cross(dx, dy, ex, ey);
  const moment = dot(cross(py, pz, ey, ez), cross(pz, px, ez, ex), cross(px, py, ex, ey), nx, ny, nz);
  const zero = f32x4.splat(0);
  const guessM = clamp(f32x4.div(moment, lengthSquared(nx, ny, nz)), zero, lengthM);
  const share = nearestShare(sub(px, mul(dx, guessM)), sub(py, mul(dy, guessM)), sub(pz, mul(dz, guessM)), ex, ey, ez);
  const qx = add(px, mul(ex, share));
  const qy = add(py, mul(ey, share));
  const qz = add(pz, mul(ez, share));
  const alongM = clamp(dot(qx, qy, qz, dx, dy, dz), zero, lengthM);
  return lengthSquared(sub(qx, mul(dx, alongM)), sub(qy, mul(dy, alongM)), sub(qz, mul(dz, alongM)));
}

/** The squared distance from the ray's first `lengthM` to each triangle. */
export function pathToLeafSquared(leaf: usize, lengthM: v128): v128 {
  const a = leaf + LEAF_A;
  const b = leaf + LEAF_B;
  const c = leaf + LEAF_C;
  const nx = row(leaf + LEAF_NORMAL, 0);
  const ny = row(leaf + LEAF_NORMAL, 1);
  const nz = row(leaf + LEAF_NORMAL, 2);
  // The path is nearest either to an edge, or to the face at the point where it is nearest to the plane.
  const height = dot(relative(a, 0), relative(a, 1), relative(a, 2), nx, ny, nz);
  const slope = dot(direction(soleRay(), 0), direction(soleRay(), 1), direction(soleRay(), 2), nx, ny, nz);
  const toFace = pointToLeafSquared(leaf, clamp(f32x4.div(height, slope), f32x4.splat(0), lengthM));
  const toEdges = min3(
    pathToEdgeSquared(a, b, lengthM),
    pathToEdgeSquared(b, c, lengthM),
    pathToEdgeSquared(c, a, lengthM),
  );
  return f32x4.pmin(toFace, toEdges);
}
