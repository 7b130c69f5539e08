// A leaf that blocks one segment of a bundle mostly blocks many. This finds them without casting them.
import {
  BUNDLE_POINTS,
  HEADER_SHIFT,
  LEAF_A,
  LEAF_B,
  LEAF_C,
  LEAF_NORMAL,
  ROW,
  SCRATCH_INPUT,
  SCRATCH_SIDES,
} from '../layout';
import { add, cross, dot, lengthSquared, max3, min3, mul, row, sub } from './lanes';
import { edge } from './proximity';
import { scratch } from './ray';

/** As a share of the coordinates: some 60 roundings, so that a cast too would find these segments blocked. */
const TOLERANCE: f32 = 4e-6;

/** The row of a point's sides that has its height over each triangle. Rows 0 to 2 have its distance inside each edge. */
const HEIGHT = 3;

/** The address of an f64 point: the starts come first, and the ends from `BUNDLE_POINTS` on. */
export function bundlePoint(point: i32): usize {
  return scratch + SCRATCH_INPUT + 24 * point;
}

function sidesOf(point: i32): usize {
  return scratch + SCRATCH_SIDES + 4 * ROW * point;
}

function coordinate(tree: usize, point: i32, axis: i32): f32 {
  return f32(load<f64>(bundlePoint(point) + 8 * axis) - load<f64>(tree + 8 * axis, HEADER_SHIFT));
}

function sizeOf(x: v128, y: v128, z: v128): v128 {
  return add(add(f32x4.abs(x), f32x4.abs(y)), f32x4.abs(z));
}

function vertexSize(vertex: usize): v128 {
  return sizeOf(row(vertex, 0), row(vertex, 1), row(vertex, 2));
}

/** Writes the x, y and z rows of the unit normal of the plane that stands on an edge, then that plane's offset. */
function writeEdgePlane(plane: usize, start: usize, end: usize, normal: usize): void {
  const ex = edge(start, end, 0);
  const ey = edge(start, end, 1);
  const ez = edge(start, end, 2);
  const perM = f32x4.div(f32x4.splat(1), f32x4.sqrt(lengthSquared(ex, ey, ez)));
  const x = mul(cross(row(normal, 1), row(normal, 2), ey, ez), perM);
  const y = mul(cross(row(normal, 2), row(normal, 0), ez, ex), perM);
  writePlane(plane, start, x, y, mul(cross(row(normal, 0), row(normal, 1), ex, ey), perM));
}

function writePlane(plane: usize, through: usize, x: v128, y: v128, z: v128): void {
  v128.store(plane, x);
  v128.store(plane, y, ROW);
  v128.store(plane, z, 2 * ROW);
  v128.store(plane, dot(x, y, z, row(through, 0), row(through, 1), row(through, 2)), 3 * ROW);
}

/** Writes the sides of `count` points from `first` on, and returns the size of the largest. */
function writeSides(tree: usize, planes: usize, first: i32, count: i32): v128 {
  let size = f32x4.splat(0);
  for (let point = first; point < first + count; point++) {
    const x = f32x4.splat(coordinate(tree, point, 0));
    const y = f32x4.splat(coordinate(tree, point, 1));
    const z = f32x4.splat(coordinate(tree, point, 2));
    size = f32x4.pmax(size, sizeOf(x, y, z));
    for (let side = 0; side <= HEIGHT; side++) {
      const plane = planes + 4 * ROW * side;
      v128.store(
        sidesOf(point) + ROW * side,
        sub(dot(x, y, z, row(plane, 0), row(plane, 1), row(plane, 2)), row(plane, 3)),
      );
    }
  }
  return size;
}

/** Those of the `open` segments that pass well inside one of a leaf's triangles, well before their last `endGapM`. */
export function shadowOf(tree: usize, leaf: usize, startCount: i32, endCount: i32, open: u64, endGapM: f32): u64 {
  const planes = sidesOf(2 * BUNDLE_POINTS);
  const normal = leaf + LEAF_NORMAL;
  writeEdgePlane(planes, leaf + LEAF_A, leaf + LEAF_B, normal);
  writeEdgePlane(planes + 4 * ROW, leaf + LEAF_B, leaf + LEAF_C, normal);
  writeEdgePlane(planes + 8 * ROW, leaf + LEAF_C, leaf + LEAF_A, normal);
  writePlane(planes + 12 * ROW, leaf + LEAF_A, row(normal, 0), row(normal, 1), row(normal, 2));
  const pointSize = add(writeSides(tree, planes, 0, startCount), writeSides(tree, planes, BUNDLE_POINTS, endCount));
  const size = add(pointSize, max3(vertexSize(leaf + LEAF_A), vertexSize(leaf + LEAF_B), vertexSize(leaf + LEAF_C)));
  const doubtM = mul(size, f32x4.splat(TOLERANCE));
  const slack = mul(doubtM, size);
  const gapM = f32x4.splat(max(endGapM, 0));

  let shadow: u64 = 0;
  for (let left = open; left != 0; left &= left - 1) {
    const segment = u32(ctz(left));
    const from = sidesOf(segment / BUNDLE_POINTS);
    const to = sidesOf(BUNDLE_POINTS + (segment % BUNDLE_POINTS));
    const before = f32x4.abs(row(from, HEIGHT));
    const after = f32x4.abs(row(to, HEIGHT));
    const opposite = i32x4.shr_s(v128.xor(row(from, HEIGHT), row(to, HEIGHT)), 31);
    const crosses = v128.and(opposite, f32x4.gt(f32x4.pmin(before, sub(after, gapM)), doubtM));
    // Where it crosses, the segment is (inside at start × after + inside at end × before) / (before + after) inside.
    const inside = min3(
      add(mul(row(from, 0), after), mul(row(to, 0), before)),
      add(mul(row(from, 1), after), mul(row(to, 1), before)),
      add(mul(row(from, 2), after), mul(row(to, 2), before)),
    );
    shadow |= u64(v128.any_true(v128.and(crosses, f32x4.gt(inside, slack)))) << segment;
  }
  return shadow;
}
