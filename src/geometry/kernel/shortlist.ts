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

/** One coordinate of the points of a quad, or of the centres of a node, from the camera. */
function fromCamera(block: usize, rows: usize, axis: i32): v128 {
  return sub(sub(row(rows, axis), splat(block + at.VIEW_ORIGIN, axis)), splat(block + at.VIEW_ORIGIN_REST, axis));
}

/** Whether a sphere reaches between the two planes |side| = depth·tangent. */
function between(side: v128, depth: v128, radius: v128, tangent: usize, secant: v128): v128 {
  return f32x4.le(f32x4.abs(side), add(mul(depth, splat(tangent)), mul(radius, secant)));
}

function secantOf(tangent: usize): v128 {
  return f32x4.sqrt(add(mul(splat(tangent), splat(tangent)), f32x4.splat(1)));
}

/** Appends those lanes of a row, each with its lane of `bounds` if it is a quad's, whose bit is set in `lanes`. */
function append(end: usize, values: usize, lanes: i32, bounds: v128, ofQuads: bool): usize {
  const step = ofQuads ? at.SHORTLIST_ITEM_BYTES : 4;
  store<u32>(end, load<u32>(values));
  if (ofQuads) v128.store32_lane(end, bounds, 0, 4);
  end += step * (lanes & 1);
  store<u32>(end, load<u32>(values, 4));
  if (ofQuads) v128.store32_lane(end, bounds, 1, 4);
  end += step * ((lanes >> 1) & 1);
  store<u32>(end, load<u32>(values, 8));
  if (ofQuads) v128.store32_lane(end, bounds, 2, 4);
  end += step * ((lanes >> 2) & 1);
  store<u32>(end, load<u32>(values, 12));
  if (ofQuads) v128.store32_lane(end, bounds, 3, 4);
  return end + step * (lanes >> 3);
}

/**
 * Tests the nodes or quads that the queue lists from `first` up to `last`. It appends what is in view at `end`, and
 * returns the new end. No step depends on a test, so the processor overlaps their waits for memory.
 */
function sift(block: usize, first: usize, last: usize, end: usize, ofQuads: bool): usize {
  const secantAcross = secantOf(block + at.VIEW_TAN_HALF_WIDTH);
  const secantUp = secantOf(block + at.VIEW_TAN_HALF_HEIGHT);
  for (let entry = first; entry < last; entry += 4) {
    const rows = block + load<u32>(entry);
    const wx = fromCamera(block, rows, 0);
    const wy = fromCamera(block, rows, 1);
    const wz = fromCamera(block, rows, 2);
    const x = along(block + at.VIEW_FORWARD, wx, wy, wz);
    const y = along(block + at.VIEW_LEFT, wx, wy, wz);
    const z = along(block + at.VIEW_UP, wx, wy, wz);
    const distance = f32x4.sqrt(lengthSquared(wx, wy, wz));
    const slack = mul(distance, f32x4.splat(SLACK));
    const radius = ofQuads ? slack : add(slack, row(rows, at.NODE_RADIUS_ROW));
    let wanted = f32x4.le(sub(distance, radius), splat(block + at.VIEW_RANGE));
    wanted = v128.and(wanted, between(y, x, radius, block + at.VIEW_TAN_HALF_WIDTH, secantAcross));
    wanted = v128.and(wanted, between(z, x, radius, block + at.VIEW_TAN_HALF_HEIGHT, secantUp));
    const bounds = ofQuads ? scoreBound(block, rows, x, y, z, slack) : wanted;
    if (ofQuads) wanted = v128.and(wanted, f32x4.ge(bounds, splat(block + at.VIEW_MIN_SCORE)));
    const values = rows + ROW * (ofQuads ? at.QUAD_INDEX_ROW : at.NODE_CHILD_ROW);
    end = append(end, values, i32x4.bitmask(wanted), bounds, ofQuads);
  }
  return end;
}

/** Fills the block's shortlist for the camera in its header, and returns the number of items. */
export function shortlist(block: usize): i32 {
  let first = block + load<u32>(block, at.QUEUE_START);
  let last = first + 4;
  store<u32>(first, at.ROOT_NODE);
  for (let level = load<u32>(block, at.LEVELS); level > 0; level--) {
    const end = sift(block, first, last, last, false);
    first = last;
    last = end;
  }
  const start = block + load<u32>(block, at.SHORTLIST_START);
  return i32(sift(block, first, last, start, true) - start) / at.SHORTLIST_ITEM_BYTES;
}
