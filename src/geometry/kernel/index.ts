// The kernel's entry points, in AssemblyScript. `tree` is the address of a tree, and points are in world metres.
import { HEADER_SHIFT, ROOT, ROW, SCRATCH_INPUT } from '../layout';
import { aim, hitDistances, hitLeaf, scratch, setOrigin, soleRay, toGround } from './ray';
import { blockingLeaf, Query, traverse } from './traverse';

export { castFan } from './fan';
export { anySegmentClear, segmentClear } from './segments';
export { inShadow, shortlist } from './shortlist';

export function firstHit(tree: usize, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, maxM: f64): f64 {
  setOrigin(tree, x, y, z);
  aim(soleRay(), f32(dx), f32(dy), f32(dz));
  const groundM = toGround(z, dz);
  const grounded = groundM <= maxM;
  const hitM = traverse(Query.FirstHit, tree, ROOT, f32(grounded ? groundM : maxM), 0);
  return hitM < Infinity ? f64(hitM) : grounded ? groundM : Infinity;
}

/** Writes the triangle's vertices, as f64, in place of the input. */
export function firstTriangle(tree: usize, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, maxM: f64): bool {
  setOrigin(tree, x, y, z);
  aim(soleRay(), f32(dx), f32(dy), f32(dz));
  if (traverse(Query.FirstHit, tree, ROOT, f32(maxM), 0) == Infinity) return false;
  const hitM = hitLeaf(blockingLeaf, soleRay());
  const lane = ctz(i32x4.bitmask(f32x4.eq(hitDistances, f32x4.splat(hitM))));
  for (let i = 0; i < 9; i++) {
    const shift = load<f64>(tree + 8 * (i % 3), HEADER_SHIFT);
    store<f64>(scratch + 8 * i, load<f32>(blockingLeaf + ROW * i + 4 * lane) + shift, SCRATCH_INPUT);
  }
  return true;
}

export function distanceToSurface(tree: usize, x: f64, y: f64, z: f64, maxM: f64): f64 {
  setOrigin(tree, x, y, z);
  aim(soleRay(), 1, 0, 0);
  return sqrt(f64(traverse(Query.Nearest, tree, ROOT, f32(maxM * abs(maxM)), 0)));
}

export function sweepSphere(tree: usize, x: f64, y: f64, z: f64, toX: f64, toY: f64, toZ: f64, radiusM: f64): bool {
  const dx = toX - x;
  const dy = toY - y;
  const dz = toZ - z;
  const lengthM = sqrt(dx * dx + dy * dy + dz * dz);
  setOrigin(tree, x, y, z);
  if (lengthM > 0) aim(soleRay(), f32(dx / lengthM), f32(dy / lengthM), f32(dz / lengthM));
  else aim(soleRay(), 1, 0, 0);
  return traverse(Query.Sweep, tree, ROOT, f32(lengthM), f32(radiusM)) == 0;
}
