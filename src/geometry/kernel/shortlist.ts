// Narrows the interest points down to those that a capture may detect, four at a time. Every test leans towards
// keeping a point by more than 32 bits can round, and src/scoring/capture.ts then gives the exact answer.
import { ROW } from '../layout';
import { add, cross, dot, lengthSquared, mul, row, sub } from './lanes';
import * as at from './shortlist-layout';

/** Of the distance to a point. */
const SLACK: f32 = 1e-5;
const SCORE_SLACK: f32 = 1.001;
/** Nearer than this depth, the score's formulas are too sensitive to bound. */
const NEAR_M: f32 = 0.05;

function splat(address: usize, index: i32 = 0): v128 {
  return v128.load32_splat(address + 4 * index);
}

/** The dot product of a vector in memory with the vector in each lane. */
function along(vector: usize, x: v128, y: v128, z: v128): v128 {
  return dot(splat(vector, 0), splat(vector, 1), splat(vector, 2), x, y, z);
}

/** The dot product of the vectors in three rows with the vector in each lane. */
function alongRows(address: usize, first: i32, x: v128, y: v128, z: v128): v128 {
  return dot(row(address, first), row(address, first + 1), row(address, first + 2), x, y, z);
}

/** Whether a camera at (x, y, z) from a point is in one of that point's shadows. See src/scoring/sight.ts. */
export function inShadow(block: usize, point: u32, x: f32, y: f32, z: f32): bool {
  const entry = block + load<u32>(block, at.SHADOWS_START) + (point % at.SHADOW_ENTRIES) * at.SHADOW_BYTES;
  if (load<u32>(entry) != point + 1) return false;
  const xs = f32x4.splat(x);
  const ys = f32x4.splat(y);
  const zs = f32x4.splat(z);
  const distance = f32x4.splat(sqrt(x * x + y * y + z * z));
  const height = alongRows(entry, at.SHADOW_BASE_ROW, xs, ys, zs);
  // The camera is beyond the triangle, and the ray meets that further from the point than the tolerance.
  let inside = v128.and(
    f32x4.gt(height, row(entry, at.SHADOW_MOST_HEIGHT_ROW)),
    f32x4.gt(mul(row(entry, at.SHADOW_LEAST_HEIGHT_ROW), distance), mul(splat(block + at.VIEW_TOLERANCE), height)),
  );
  inside = v128.and(inside, f32x4.gt(alongRows(entry, at.SHADOW_SIDES_ROW, xs, ys, zs), distance));
  inside = v128.and(inside, f32x4.gt(alongRows(entry, at.SHADOW_SIDES_ROW + 3, xs, ys, zs), distance));
  return v128.any_true(v128.and(inside, f32x4.gt(alongRows(entry, at.SHADOW_SIDES_ROW + 6, xs, ys, zs), distance)));
}

/** An upper bound on the scores of a quad's points, which are at (x, y, z) in the camera's frame. */
function scoreBound(block: usize, quad: usize, x: v128, y: v128, z: v128, slack: v128): v128 {
  const one = f32x4.splat(1);
  const nx = row(quad, at.QUAD_NORMAL_ROW);
  const ny = row(quad, at.QUAD_NORMAL_ROW + 1);
  const nz = row(quad, at.QUAD_NORMAL_ROW + 2);
  const facing = mul(x, along(block + at.VIEW_FORWARD, nx, ny, nz));
  const across = f32x4.abs(add(facing, mul(y, along(block + at.VIEW_LEFT, nx, ny, nz))));
  const upwards = f32x4.abs(add(facing, mul(z, along(block + at.VIEW_UP, nx, ny, nz))));
  const step = mul(splat(block + at.VIEW_SHARP_DEPTH), add(f32x4.pmin(across, upwards), slack));
  const resolution = f32x4.pmin(f32x4.div(step, mul(x, x)), one);

  const turn = block + at.VIEW_TURN;
  const dx = add(cross(splat(turn, 1), splat(turn, 2), y, z), splat(block + at.VIEW_SHIFT, 0));
  const dy = add(cross(splat(turn, 2), splat(turn, 0), z, x), splat(block + at.VIEW_SHIFT, 1));
  const dz = add(cross(splat(turn, 0), splat(turn, 1), x, y), splat(block + at.VIEW_SHIFT, 2));
  const sideways = f32x4.pmax(f32x4.abs(cross(x, y, dx, dy)), f32x4.abs(cross(x, z, dx, dz)));
  const moved = add(add(f32x4.abs(dx), f32x4.abs(dy)), f32x4.abs(dz));
  const smear = mul(splat(block + at.VIEW_FOCAL_PX), f32x4.pmax(sub(sideways, mul(slack, moved)), f32x4.splat(0)));
  const blur = f32x4.pmin(one, f32x4.div(mul(x, add(x, f32x4.abs(dx))), smear));

  const bound = f32x4.pmin(mul(mul(resolution, blur), f32x4.splat(SCORE_SLACK)), one);
  return v128.bitselect(one, bound, f32x4.lt(x, f32x4.splat(NEAR_M)));
}

function fromCamera(block: usize, quad: usize, axis: i32): v128 {
  return sub(sub(row(quad, axis), splat(block + at.VIEW_ORIGIN, axis)), splat(block + at.VIEW_ORIGIN_REST, axis));
}

/** Appends those of a quad's points that may be detected, and returns the new end of the list. */
function listQuad(block: usize, quad: usize, end: usize): usize {
  const wx = fromCamera(block, quad, 0);
  const wy = fromCamera(block, quad, 1);
  const wz = fromCamera(block, quad, 2);
  const x = along(block + at.VIEW_FORWARD, wx, wy, wz);
  const y = along(block + at.VIEW_LEFT, wx, wy, wz);
  const z = along(block + at.VIEW_UP, wx, wy, wz);
  const distance = f32x4.sqrt(lengthSquared(wx, wy, wz));
  const slack = mul(distance, f32x4.splat(SLACK));
  const depth = add(x, slack);
  let wanted = f32x4.le(sub(distance, slack), splat(block + at.VIEW_RANGE));
  wanted = v128.and(wanted, f32x4.le(sub(f32x4.abs(y), slack), mul(depth, splat(block + at.VIEW_TAN_HALF_WIDTH))));
  wanted = v128.and(wanted, f32x4.le(sub(f32x4.abs(z), slack), mul(depth, splat(block + at.VIEW_TAN_HALF_HEIGHT))));
  if (!v128.any_true(wanted)) return end;

  const bounds = scoreBound(block, quad, x, y, z, slack);
  // The row before the list holds the bounds while the lanes are read one by one.
  const spare = block + load<u32>(block, at.SHORTLIST_START) - ROW;
  v128.store(spare, bounds);
  let lanes = i32x4.bitmask(v128.and(wanted, f32x4.ge(bounds, splat(block + at.VIEW_MIN_SCORE))));
  for (; lanes != 0; lanes &= lanes - 1) {
    store<u32>(end, load<u32>(quad + 4 * ctz(lanes), ROW * at.QUAD_INDEX_ROW));
    store<f32>(end, load<f32>(spare + 4 * ctz(lanes)), 4);
    end += at.SHORTLIST_ITEM_BYTES;
  }
  return end;
}

/** One coordinate of the inward normals of the four sides of the view. */
function sidesOf(block: usize, axis: i32, tangents: v128): v128 {
  const left = load<f32>(block + 4 * axis, at.VIEW_LEFT);
  const up = load<f32>(block + 4 * axis, at.VIEW_UP);
  return add(mul(splat(block + at.VIEW_FORWARD, axis), tangents), f32x4(left, -left, up, -up));
}

/** Fills the block's shortlist for the camera in its header, and returns the number of items. */
export function shortlist(block: usize): i32 {
  const tanWidth = load<f32>(block, at.VIEW_TAN_HALF_WIDTH);
  const tanHeight = load<f32>(block, at.VIEW_TAN_HALF_HEIGHT);
  const tangents = f32x4(tanWidth, tanWidth, tanHeight, tanHeight);
  const secants = f32x4.sqrt(add(mul(tangents, tangents), f32x4.splat(1)));
  const sidesX = sidesOf(block, 0, tangents);
  const sidesY = sidesOf(block, 1, tangents);
  const sidesZ = sidesOf(block, 2, tangents);
  const start = block + load<u32>(block, at.SHORTLIST_START);
  const nodesEnd = block + load<u32>(block, at.NODES_END);
  let end = start;
  for (let node = block + at.NODES_START; node < nodesEnd;) {
    const x = sub(splat(node, 0), splat(block + at.VIEW_ORIGIN, 0));
    const y = sub(splat(node, 1), splat(block + at.VIEW_ORIGIN, 1));
    const z = sub(splat(node, 2), splat(block + at.VIEW_ORIGIN, 2));
    const radius = splat(node + at.SPHERE_RADIUS);
    const reach = add(radius, splat(block + at.VIEW_RANGE));
    const outside = f32x4.lt(dot(sidesX, sidesY, sidesZ, x, y, z), f32x4.neg(mul(radius, secants)));
    if (v128.any_true(v128.or(outside, f32x4.gt(lengthSquared(x, y, z), mul(reach, reach))))) {
      node = block + load<u32>(node, at.SPHERE_AFTER_SUBTREE);
      continue;
    }
    const quadsEnd = block + load<u32>(node, at.SPHERE_QUADS_END);
    for (let quad = block + load<u32>(node, at.SPHERE_QUADS_START); quad < quadsEnd; quad += at.QUAD_BYTES) {
      end = listQuad(block, quad, end);
    }
    node += at.SPHERE_BYTES;
  }
  return i32(end - start) / at.SHORTLIST_ITEM_BYTES;
}
