// Whether a segment, or any of a bundle of segments, is clear.
import { BUNDLE_POINTS, HEADER_NODES_END, HINT_LENGTH, NODE_BYTES, ROOT, SCRATCH_HINT } from '../layout';
import { aim, scratch, setOrigin, soleRay, toGround } from './ray';
import { bundlePoint, shadowOf } from './shadow';
import { blockingLeaf, blockingNode, Query, traverse } from './traverse';

/** A hint is the number of the segment that was last clear, then the nodes that last blocked one, latest first. */
const HINT_CLEAR = SCRATCH_HINT;
const HINT_BLOCKERS = SCRATCH_HINT + 4;
const BLOCKER_COUNT = HINT_LENGTH - 1;

enum Blocker {
  None,
  Ground,
  Leaf,
}

/**
 * Tries the hinted nodes, then the root. A box holds its children's boxes, and rounding keeps that order, so the walk
 * from the root reaches whatever a walk from a hinted node does. Hence no hint can change the answer.
 */
function hitsTriangle(tree: usize, lengthM: f32, hints: i32): bool {
  for (let i = 0; i <= hints; i++) {
    const node = i < hints ? usize(load<u32>(scratch + 4 * i, HINT_BLOCKERS)) & ~(NODE_BYTES - 1) : ROOT;
    if (i < hints && (node <= usize(ROOT) || node >= load<u32>(tree, HEADER_NODES_END))) continue;
    if (traverse(Query.AnyHit, tree, node, lengthM, 0) == Infinity) continue;
    for (let j = min(i, BLOCKER_COUNT - 1); j > 0; j--) {
      store<u32>(scratch + 4 * j, load<u32>(scratch + 4 * j - 4, HINT_BLOCKERS), HINT_BLOCKERS);
    }
    store<u32>(scratch, blockingNode, HINT_BLOCKERS);
    return true;
  }
  return false;
}

function blockerOf(tree: usize, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, endGapM: f64, hints: i32): Blocker {
  const fullM = sqrt(dx * dx + dy * dy + dz * dz);
  const lengthM = fullM - endGapM;
  if (fullM == 0 || lengthM <= 0) return Blocker.None;
  if (toGround(z, dz / fullM) <= lengthM) return Blocker.Ground;
  setOrigin(tree, x, y, z);
  aim(soleRay(), f32(dx / fullM), f32(dy / fullM), f32(dz / fullM));
  return hitsTriangle(tree, f32(lengthM), hints) ? Blocker.Leaf : Blocker.None;
}

export function segmentClear(tree: usize, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64, endGapM: f64): bool {
  return blockerOf(tree, x, y, z, toX - x, toY - y, toZ - z, endGapM, 0) == Blocker.None;
}

/** Reads the points from the input, and reads and updates the hint. Segment 8·i + j joins start i to end j. */
export function anySegmentClear(tree: usize, startCount: i32, endCount: i32, endGapM: f64): bool {
  let open: u64 = 0;
  for (let i = 0; i < startCount; i++) open |= u64((1 << endCount) - 1) << (BUNDLE_POINTS * i);
  const first = load<u32>(scratch, HINT_CLEAR) & 63;
  while (open != 0) {
    const segment = (first + u32(ctz(rotr(open, first)))) & 63;
    const from = bundlePoint(segment / BUNDLE_POINTS);
    const to = bundlePoint(BUNDLE_POINTS + (segment % BUNDLE_POINTS));
    const x = load<f64>(from);
    const y = load<f64>(from, 8);
    const z = load<f64>(from, 16);
    const blocker = blockerOf(
      tree,
      x,
      y,
      z,
      load<f64>(to) - x,
      load<f64>(to, 8) - y,
      load<f64>(to, 16) - z,
      endGapM,
      BLOCKER_COUNT,
    );
    if (blocker == Blocker.None) {
      store<u32>(scratch, segment, HINT_CLEAR);
      // That segment will most likely be clear again, and then old blockers would only cost time.
      for (let i = 0; i < BLOCKER_COUNT; i++) store<u32>(scratch + 4 * i, 0, HINT_BLOCKERS);
      return true;
    }
    open &= ~(u64(1) << segment);
    if (blocker == Blocker.Leaf) open &= ~shadowOf(tree, blockingLeaf, startCount, endCount, open, f32(endGapM));
  }
  return false;
}
