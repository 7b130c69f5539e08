// The kernel's entry points, in AssemblyScript. `tree` is the address of a tree, and points are in world metres.
import { ROOT } from '../layout';
import { aim, setOrigin, soleRay, toGround } from './ray';
import { firstSurface, Query, traverse } from './traverse';

export { putRow, putRows, scratchStart, takeRow } from './door';
export { castFan } from './fan';
export { anySegmentClear, segmentClear } from './segments';
export { shortlist } from './shortlist';
export { castSights } from './sights';

export function firstHit(tree: usize, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, maxM: f64): f64 {
  setOrigin(tree, x, y, z);
  aim(soleRay(), f32(dx), f32(dy), f32(dz));
  return firstSurface(tree, toGround(z, dz), maxM);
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
