// Narrows the interest points down to those that a capture may detect, four at a time. Every test leans towards
// keeping a point by more than 32 bits can round, and src/scoring/capture.ts then gives the exact answer.
import { ROW } from '../layout';
import { add, cross, dot, lengthSquared, mul, row, sub } from './lanes';
import * as at from './shortlist-layout';

/** Of the camera's range. */
const SLACK: f32 = 1e-5;
const SCORE_SLACK: f32 = 1.001;
/** Nearer than this depth, the score's formulas are too sensitive to bound. */
const NEAR_M: f32 = 0.05;

/** One number of the camera, in every lane. */
function view(block: usize, index: i32): v128 {
  return row(block + at.VIEW_ROWS, index);
}

/** The dot product of one of the camera's vectors with the vector in each lane. */
function along(block: usize, vector: i32, x: v128, y: v128, z: v128): v128 {
  return dot(view(block, vector), view(block, vector + 1), view(block, vector + 2), x, y, z);
}

/** An upper bound on the scores of a quad's points, which are at (x, y, z) in the camera's frame. */
function scoreBound(block: usize, quad: usize, x: v128, y: v128, z: v128, slack: v128): v128 {
  const turn = at.VIEW_TURN;
  const dx = add(cross(view(block, turn + 1), view(block, turn + 2), y, z), view(block, at.VIEW_SHIFT));
  const dy = add(cross(view(block, turn + 2), view(block, turn), z, x), view(block, at.VIEW_SHIFT + 1));
  const dz = add(cross(view(block, turn), view(block, turn + 1), x, y), view(block, at.VIEW_SHIFT + 2));
  const sideways = f32x4.pmax(f32x4.abs(cross(x, y, dx, dy)), f32x4.abs(cross(x, z, dx, dz)));
  const moved = add(add(f32x4.abs(dx), f32x4.abs(dy)), f32x4.abs(dz));
  const smear = mul(view(block, at.VIEW_FOCAL_PX), sub(sideways, mul(slack, moved)));
  const pixel = mul(x, add(x, f32x4.abs(dx)));
  const blur = f32x4.div(pixel, f32x4.pmax(pixel, smear));

  const nx = row(quad, at.QUAD_NORMAL_ROW);
  const ny = row(quad, at.QUAD_NORMAL_ROW + 1);
  const nz = row(quad, at.QUAD_NORMAL_ROW + 2);
  const facing = mul(x, along(block, at.VIEW_FORWARD, nx, ny, nz));
  const across = f32x4.abs(add(facing, mul(y, along(block, at.VIEW_LEFT, nx, ny, nz))));
  const upwards = f32x4.abs(add(facing, mul(z, along(block, at.VIEW_UP, nx, ny, nz))));
  const step = mul(view(block, at.VIEW_SHARP_DEPTH), add(f32x4.pmin(across, upwards), slack));
  const one = f32x4.splat(1);
  const resolution = f32x4.pmin(f32x4.div(step, mul(x, x)), one);

  const bound = f32x4.pmin(mul(mul(resolution, blur), f32x4.splat(SCORE_SLACK)), one);
  return v128.bitselect(one, bound, f32x4.lt(x, f32x4.splat(NEAR_M)));
}

/** One coordinate of the points of a quad, or of the centres of a node, from the camera. */
function fromCamera(block: usize, rows: usize, axis: i32): v128 {
  return sub(sub(row(rows, axis), view(block, at.VIEW_ORIGIN + axis)), view(block, at.VIEW_ORIGIN_REST + axis));
}

/** Whether a sphere reaches between the left and right planes of the view (0), or the upper and lower ones (1). */
function between(block: usize, planes: i32, side: v128, depth: v128, radius: v128): v128 {
  const edge = mul(depth, view(block, at.VIEW_TANGENTS + planes));
  return f32x4.le(f32x4.abs(side), add(edge, mul(radius, view(block, at.VIEW_SECANTS + planes))));
}

/** Appends the lanes of a row whose bits are set in `lanes`. A point's index is followed by its bound. */
function append(end: usize, values: usize, lanes: i32, bounds: v128, ofQuads: bool): usize {
  const step = ofQuads ? at.SHORTLIST_ITEM_BYTES : 4;
  store<u32>(end, load<u32>(values));
  if (ofQuads) store<f32>(end, f32x4.extract_lane(bounds, 0), 4);
  end += step * (lanes & 1);
  store<u32>(end, load<u32>(values, 4));
  if (ofQuads) store<f32>(end, f32x4.extract_lane(bounds, 1), 4);
  end += (step / 2) * (lanes & 2);
  store<u32>(end, load<u32>(values, 8));
  if (ofQuads) store<f32>(end, f32x4.extract_lane(bounds, 2), 4);
  end += (step / 4) * (lanes & 4);
  store<u32>(end, load<u32>(values, 12));
  if (ofQuads) store<f32>(end, f32x4.extract_lane(bounds, 3), 4);
  return end + step * (lanes >> 3);
}

/**
 * Tests the nodes or quads that the queue lists from `first` up to `last`. It appends what is in view at `end`, and
 * returns the new end. No branch depends on a test, so the processor overlaps their waits for memory.
 */
function sift(block: usize, first: usize, last: usize, end: usize, ofQuads: bool): usize {
  const slack = mul(view(block, at.VIEW_RANGE), f32x4.splat(SLACK));
  for (let entry = first; entry < last; entry += 4) {
    const rows = block + load<u32>(entry);
    const wx = fromCamera(block, rows, 0);
    const wy = fromCamera(block, rows, 1);
    const wz = fromCamera(block, rows, 2);
    const radius = ofQuads ? slack : add(slack, row(rows, at.NODE_RADIUS_ROW));
    const reach = add(radius, view(block, at.VIEW_RANGE));
    let wanted = f32x4.le(lengthSquared(wx, wy, wz), mul(reach, reach));
    const x = along(block, at.VIEW_FORWARD, wx, wy, wz);
    const y = along(block, at.VIEW_LEFT, wx, wy, wz);
    const z = along(block, at.VIEW_UP, wx, wy, wz);
    wanted = v128.and(wanted, v128.and(between(block, 0, y, x, radius), between(block, 1, z, x, radius)));
    const bounds = ofQuads ? scoreBound(block, rows, x, y, z, slack) : wanted;
    if (ofQuads) wanted = v128.and(wanted, f32x4.ge(bounds, view(block, at.VIEW_MIN_SCORE)));
    const values = rows + ROW * (ofQuads ? at.QUAD_INDEX_ROW : at.NODE_CHILD_ROW);
    end = append(end, values, i32x4.bitmask(wanted), bounds, ofQuads);
  }
  return end;
}

/** Fills the block's shortlist for the camera in its header, and returns the number of items. */
export function shortlist(block: usize): i32 {
  for (let i = 0; i < at.VIEW_SIZE; i++) v128.store(block + ROW * i, v128.load32_splat(block + 4 * i), at.VIEW_ROWS);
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
