// Lines of sight from a camera to points. Most points in view are hidden, and mostly by the same leaf as their
// neighbour in the list, or as in the last capture. Testing a leaf takes a fraction of the time of a walk.
import { SCRATCH_INPUT, SCRATCH_OUTPUT, SEEN } from '../layout';
import { aim, hitLeaf, scratch, setOrigin, soleRay, toGround } from './ray';
import { blockingLeaf, firstSurface } from './traverse';

/** Whether a hint is the offset of a leaf that the sole ray hits within `maxM`. */
function blocks(tree: usize, hint: u32, maxM: f32): bool {
  return hint > u32(SEEN) && hitLeaf(tree + hint, soleRay()) < maxM;
}

/**
 * Reads f32 points from the input, and a hint for each from the output. That becomes `SEEN` if the first surface on
 * the way lies within `toleranceM` of the point, and otherwise a hint for the next time.
 */
export function castSights(tree: usize, x: f64, y: f64, z: f64, count: i32, toleranceM: f64): void {
  setOrigin(tree, x, y, z);
  let latest: u32 = 0;
  for (let i = 0; i < count; i++) {
    const point = scratch + SCRATCH_INPUT + 12 * i;
    const verdict = scratch + SCRATCH_OUTPUT + 4 * i;
    const dx = load<f32>(point) - x;
    const dy = load<f32>(point, 4) - y;
    const dz = load<f32>(point, 8) - z;
    const distanceM = sqrt(dx * dx + dy * dy + dz * dz);
    aim(soleRay(), f32(dx / distanceM), f32(dy / distanceM), f32(dz / distanceM));
    // Near the tolerance the walk decides, so that no answer depends on a hint.
    const wellShortM = f32(distanceM - 1.5 * toleranceM);
    const own = load<u32>(verdict);
    if (own == SEEN || !blocks(tree, latest, wellShortM)) {
      if (own != latest && blocks(tree, own, wellShortM)) {
        latest = own;
      } else {
        const hitM = firstSurface(tree, toGround(z, dz / distanceM), distanceM + toleranceM);
        if (abs(hitM - distanceM) <= toleranceM) {
          store<u32>(verdict, SEEN);
          continue;
        }
        latest = u32(blockingLeaf - tree);
      }
    }
    store<u32>(verdict, latest);
  }
}
