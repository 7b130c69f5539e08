// The simulator's questions to the scene that `useScene` last named.
import { Point } from '../../../core/kernel/point';
import { Ray, withRange } from '../../../protocol/kernel/percept';
import { BATCH, SCRATCH_INPUT, SCRATCH_OUTPUT } from '../../layout';
import * as rays from './rays';

/** Addresses in the ray kernel's memory. They may change from tick to tick, so they are no part of the state. */
export let tree: usize = 0;
export let pointBlock: usize = 0;
export let scratch: usize = 0;

export function useScene(treeAt: usize, pointBlockAt: usize): void {
  tree = treeAt;
  pointBlock = pointBlockAt;
  scratch = rays.scratchStart();
}

/** The distance to the first surface straight down, or Infinity if there is none within `maxM`. */
export function dropM(from: Point, maxM: f64): f64 {
  return rays.firstHit(tree, from.x, from.y, from.z, 0, 0, -1, maxM);
}

export function distanceToSurface(point: Point, maxM: f64): f64 {
  return rays.distanceToSurface(tree, point.x, point.y, point.z, maxM);
}

export function segmentClear(from: Point, to: Point): bool {
  return rays.segmentClear(tree, from.x, from.y, from.z, to.x, to.y, to.z, 0);
}

export function sweepSphere(from: Point, to: Point, radiusM: f64): bool {
  return rays.sweepSphere(tree, from.x, from.y, from.z, to.x, to.y, to.z, radiusM);
}

/** Gives each ray its range. */
export function castFan(origin: Point, fan: Ray[], maxM: f64): void {
  for (let first = 0; first < fan.length; first += BATCH) {
    const count = min(BATCH, fan.length - first);
    // Each direction overwrites the fourth lane of the one before.
    for (let i = 0; i < count; i++) rays.putRow(scratch + SCRATCH_INPUT + 12 * i, fan[first + i]);
    rays.castFan(tree, origin.x, origin.y, origin.z, count, maxM);
    let ranges = f32x4.splat(0);
    for (let i = 0; i < count; i++) {
      ranges = i & 3 ? v128.shuffle<i32>(ranges, ranges, 1, 2, 3, 0) : rays.takeRow(scratch + SCRATCH_OUTPUT + 4 * i);
      fan[first + i] = withRange(fan[first + i], f32x4.extract_lane(ranges, 0));
    }
  }
}
