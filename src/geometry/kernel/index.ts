// The kernel's entry points, in AssemblyScript. `tree` is the address of a tree, and points are in world metres.
import {
  BATCH,
  HEADER_NODES_END,
  HINT_LENGTH,
  NODE_BYTES,
  ROOT,
  SCRATCH_HINT,
  SCRATCH_INPUT,
  SCRATCH_OUTPUT,
} from '../layout';
import { scratch, setDirection, setOrigin } from './ray';
import { blockingNode, Query, traverse } from './traverse';

const POINT_BYTES = 24;
/** A hint is the index of the segment that was last clear, then the nodes that last blocked one, latest first. */
const HINT_CLEAR = SCRATCH_HINT;
const HINT_BLOCKERS = SCRATCH_HINT + 4;
const BLOCKER_COUNT = HINT_LENGTH - 1;

/** The distance to the plane z = 0, or Infinity. A ray that starts on the plane counts as above it. */
function toGround(z: f64, dz: f64): f64 {
  return select<f64>(abs(z / dz), Infinity, (i32(z >= 0) & i32(dz < 0)) | (i32(z < 0) & i32(dz > 0)));
}

function aim(x: f64, y: f64, z: f64): void {
  setDirection(f32x4(f32(x), f32(y), f32(z), 1));
}

/** The range along the current ray. */
function range(tree: usize, z: f64, dz: f64, maxM: f64): f64 {
  const groundM = toGround(z, dz);
  const grounded = groundM <= maxM;
  const hitM = traverse(Query.FirstHit, tree, ROOT, f32(grounded ? groundM : maxM), 0);
  return hitM < Infinity ? f64(hitM) : grounded ? groundM : Infinity;
}

export function firstHit(tree: usize, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, maxM: f64): f64 {
  setOrigin(tree, x, y, z);
  aim(dx, dy, dz);
  return range(tree, z, dz, maxM);
}

/** Reads f32 directions from the input, and writes f32 ranges to the output. */
export function castFan(tree: usize, x: f64, y: f64, z: f64, count: i32, maxM: f64): void {
  setOrigin(tree, x, y, z);
  for (let i = 0; i < count; i++) {
    const direction = v128.load(scratch + 12 * i, SCRATCH_INPUT);
    setDirection(direction);
    store<f32>(scratch + 4 * i, f32(range(tree, z, f32x4.extract_lane(direction, 2), maxM)), SCRATCH_OUTPUT);
  }
}

function blockedBelow(tree: usize, node: usize, lengthM: f32): bool {
  return traverse(Query.AnyHit, tree, node, lengthM, 0) < Infinity;
}

/**
 * Tries the hinted nodes, then the root. A box holds its children's boxes, and rounding keeps that order, so the walk
 * from the root reaches whatever a walk from a hinted node does. Hence no hint can change the answer.
 */
function blocked(tree: usize, lengthM: f32, hints: i32): bool {
  for (let i = 0; i <= hints; i++) {
    const node = i < hints ? usize(load<u32>(scratch + 4 * i, HINT_BLOCKERS)) & ~(NODE_BYTES - 1) : ROOT;
    if (i < hints && (node <= usize(ROOT) || node >= load<u32>(tree, HEADER_NODES_END))) continue;
    if (!blockedBelow(tree, node, lengthM)) continue;
    for (let j = min(i, BLOCKER_COUNT - 1); j > 0; j--) {
      store<u32>(scratch + 4 * j, load<u32>(scratch + 4 * j - 4, HINT_BLOCKERS), HINT_BLOCKERS);
    }
    store<u32>(scratch, blockingNode, HINT_BLOCKERS);
    return true;
  }
  return false;
}

function isClear(tree: usize, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64, endGapM: f64, hints: i32): bool {
  const dx = toX - x;
  const dy = toY - y;
  const dz = toZ - z;
  const fullM = sqrt(dx * dx + dy * dy + dz * dz);
  const lengthM = fullM - endGapM;
  if (fullM == 0 || lengthM <= 0) return true;
  const perM = 1 / fullM;
  if (toGround(z, dz * perM) <= lengthM) return false;
  setOrigin(tree, x, y, z);
  aim(dx * perM, dy * perM, dz * perM);
  return !blocked(tree, f32(lengthM), hints);
}

export function segmentClear(tree: usize, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64, endGapM: f64): bool {
  return isClear(tree, x, y, z, toX, toY, toZ, endGapM, 0);
}

/** Reads f64 points from the input: the starts, and from point `BATCH` on the ends. Reads and updates the hint. */
export function anySegmentClear(tree: usize, startCount: u32, endCount: u32, endGapM: f64): bool {
  const count = startCount * endCount;
  for (let tried: u32 = 0; tried < count; tried++) {
    const segment = ((load<u32>(scratch, HINT_CLEAR) % count) + tried) % count;
    const from = scratch + SCRATCH_INPUT + POINT_BYTES * (segment / endCount);
    const to = scratch + SCRATCH_INPUT + POINT_BYTES * (BATCH + (segment % endCount));
    const x = load<f64>(from);
    const y = load<f64>(from, 8);
    const z = load<f64>(from, 16);
    if (isClear(tree, x, y, z, load<f64>(to), load<f64>(to, 8), load<f64>(to, 16), endGapM, BLOCKER_COUNT)) {
      store<u32>(scratch, segment, HINT_CLEAR);
      return true;
    }
  }
  return false;
}

export function distanceToSurface(tree: usize, x: f64, y: f64, z: f64, maxM: f64): f64 {
  setOrigin(tree, x, y, z);
  aim(0, 0, 0);
  return sqrt(f64(traverse(Query.Nearest, tree, ROOT, f32(maxM * abs(maxM)), 0)));
}

export function sweepSphere(tree: usize, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64, radiusM: f64): bool {
  const dx = toX - x;
  const dy = toY - y;
  const dz = toZ - z;
  const lengthM = sqrt(dx * dx + dy * dy + dz * dz);
  setOrigin(tree, x, y, z);
  if (lengthM > 0) aim(dx / lengthM, dy / lengthM, dz / lengthM);
  else aim(1, 0, 0);
  return traverse(Query.Sweep, tree, ROOT, f32(lengthM), f32(radiusM)) == 0;
}
