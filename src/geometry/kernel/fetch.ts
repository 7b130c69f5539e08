// A walk down a large tree spends half its time waiting for memory, and WebAssembly has no prefetch instruction.
import { NODE_CHILDREN, SCRATCH_UNUSED } from '../layout';
import { scratch } from './ray';

/** Reads from each cache line of a leaf, or of a node and the one after it. */
function touch(address: usize): u32 {
  return load<u32>(address) | load<u32>(address, 64) | load<u32>(address, 128);
}

/** The store keeps the loads from being optimised away. */
export function fetchLeaf(leaf: usize): void {
  store<u32>(scratch, touch(leaf), SCRATCH_UNUSED);
}

/** Loads the children that will be visited all at once, so that the waits overlap. */
export function fetchChildren(tree: usize, node: usize, skipped: v128): void {
  const children = v128.andnot(v128.load(node, NODE_CHILDREN), skipped);
  const low = touch(tree + i32x4.extract_lane(children, 0)) | touch(tree + i32x4.extract_lane(children, 1));
  const high = touch(tree + i32x4.extract_lane(children, 2)) | touch(tree + i32x4.extract_lane(children, 3));
  store<u32>(scratch, low | high, SCRATCH_UNUSED);
}
