// Lines of sight from a camera to points. Most points in view are hidden, and mostly by the same leaf as a neighbour in
// the list, or as in the last capture. Testing a leaf takes a fraction of the time of a walk.
import { RAY_BYTES, ROOT, SCRATCH_INPUT, SCRATCH_LISTS, SCRATCH_OUTPUT, VISIBLE } from '../layout';
import { fetchLeaf } from './fetch';
import { aim, hitLeaf, LIMIT, scratch, setOrigin, soleRay, toGround } from './ray';
import { blockingLeaf, firstSurface, Query, traverse } from './traverse';

/** Aims a ray at a point of the input, and returns the distance to it. */
function aimAt(ray: usize, point: usize, x: f64, y: f64, z: f64): f64 {
  const dx = load<f32>(point) - x;
  const dy = load<f32>(point, 4) - y;
  const dz = load<f32>(point, 8) - z;
  const distanceM = sqrt(dx * dx + dy * dy + dz * dz);
  aim(ray, f32(dx / distanceM), f32(dy / distanceM), f32(dz / distanceM));
  return distanceM;
}

/** Whether a hint is the offset of a leaf that a ray hits within its limit. */
function blocks(tree: usize, hint: u32, ray: usize): bool {
  return hint > u32(VISIBLE) && hitLeaf(tree + hint, ray) < load<f32>(ray, LIMIT);
}

/** Walks the tree for a verdict. A point that was not seen most likely is hidden, and then any blocker will do. */
function walk(tree: usize, point: usize, x: f64, y: f64, z: f64, toleranceM: f64, limitM: f32, wasSeen: bool): u32 {
  const distanceM = aimAt(soleRay(), point, x, y, z);
  if (wasSeen || traverse(Query.AnyHit, tree, ROOT, limitM, 0) >= limitM) {
    const hitM = firstSurface(tree, toGround(z, (load<f32>(point, 8) - z) / distanceM), distanceM + toleranceM);
    if (abs(hitM - distanceM) <= toleranceM) return VISIBLE;
  }
  return u32(blockingLeaf - tree);
}

/**
 * Reads f32 points from the input, and a hint for each from the output. That becomes `VISIBLE` if the first surface on
 * the way lies within `toleranceM` of the point, and otherwise a hint for the next time.
 */
export function castSights(tree: usize, x: f64, y: f64, z: f64, count: i32, toleranceM: f64): void {
  setOrigin(tree, x, y, z);
  const points = scratch + SCRATCH_INPUT;
  const verdicts = scratch + SCRATCH_OUTPUT;
  const rays = scratch + SCRATCH_LISTS;
  for (let i = 0; i < count; i++) {
    const ray = rays + RAY_BYTES * i;
    // Near the tolerance only the first hit decides, so that no answer depends on a hint.
    store<f32>(ray, f32(max(0, aimAt(ray, points + 12 * i, x, y, z) - 1.5 * toleranceM)), LIMIT);
    fetchLeaf(tree + load<u32>(verdicts + 4 * i));
  }

  let latest: u32 = 0;
  let older: u32 = 0;
  for (let i = 0; i < count; i++) {
    const ray = rays + RAY_BYTES * i;
    const own = load<u32>(verdicts + 4 * i);
    const wasSeen = own == VISIBLE;
    let verdict = latest;
    if (wasSeen || !blocks(tree, latest, ray)) {
      if (own != latest && blocks(tree, own, ray)) verdict = own;
      else if (!wasSeen && own != older && blocks(tree, older, ray)) verdict = older;
      else verdict = walk(tree, points + 12 * i, x, y, z, toleranceM, load<f32>(ray, LIMIT), wasSeen);
      if (verdict != VISIBLE) {
        older = latest;
        latest = verdict;
      }
    }
    store<u32>(verdicts + 4 * i, verdict);
  }
}
