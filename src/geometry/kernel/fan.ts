// Many rays from one origin go down the tree together. Each node is loaded once, and deals its list of rays out to its
// children with no branch. The children's order depends on the origin alone, so no ray affects the result of another.
import {
  LANES,
  LEAF_FLAG,
  NODE_CHILDREN,
  NODE_LANE_NUMBERS,
  RAY_BYTES,
  ROOT,
  SCRATCH_INPUT,
  SCRATCH_LISTS,
  SCRATCH_OUTPUT,
  SCRATCH_RAYS,
} from '../layout';
import { fetchChildren } from './fetch';
import { lengthSquared, mul, row, sortLanes, sub } from './lanes';
import { gap } from './proximity';
import { aim, FAR_MARGIN, hitLeaf, inverse, LIMIT, origin, scratch, setOrigin, toGround } from './ray';

/** A list holds the offsets of rays, as u16. */
const ENTRY = 2;

/** Reads f32 directions from the input, and writes f32 ranges to the output. */
export function castFan(tree: usize, x: f64, y: f64, z: f64, count: i32, maxM: f64): void {
  setOrigin(tree, x, y, z);
  const rays = scratch + SCRATCH_RAYS;
  const list = scratch + SCRATCH_LISTS;
  // A limit starts one step beyond the range, so that a ray that keeps it has hit nothing.
  const beyond = maxM >= 0 ? reinterpret<u32>(f32(min(abs(maxM), f32.MAX_VALUE))) + 1 : 0;
  for (let i = 0; i < count; i++) {
    const input = scratch + SCRATCH_INPUT + 12 * i;
    const dz = load<f32>(input, 8);
    aim(rays + RAY_BYTES * i, load<f32>(input), load<f32>(input, 4), dz);
    store<u32>(rays + RAY_BYTES * i, min(reinterpret<u32>(f32(toGround(z, dz))), beyond), LIMIT);
    store<u16>(list + ENTRY * i, RAY_BYTES * i);
  }
  visitNode(tree, tree + ROOT, list, list + ENTRY * count, list + ENTRY * count);
  for (let i = 0; i < count; i++) {
    const limit = load<u32>(rays + RAY_BYTES * i, LIMIT);
    store<u32>(scratch + 4 * i, select<u32>(limit, reinterpret<u32>(f32(Infinity)), limit < beyond), SCRATCH_OUTPUT);
  }
}

/** Casts the rays listed from `list` up to `end` below a node. The memory from `free` on is for further lists. */
function visitNode(tree: usize, node: usize, list: usize, end: usize, free: usize): void {
  const rays = scratch + SCRATCH_RAYS;
  const lowX = sub(row(node, 0), origin(0));
  const highX = sub(row(node, 1), origin(0));
  const lowY = sub(row(node, 2), origin(1));
  const highY = sub(row(node, 3), origin(1));
  const lowZ = sub(row(node, 4), origin(2));
  const highZ = sub(row(node, 5), origin(2));
  const margin = f32x4.splat(FAR_MARGIN);
  const zero = i32x4.splat(0);
  const size = end - list;
  const sizes = free;
  const lists = free + 4 * LANES;
  let end0 = lists;
  let end1 = end0 + size;
  let end2 = end1 + size;
  let end3 = end2 + size;
  for (let entry = list; entry < end; entry += ENTRY) {
    const offset = load<u16>(entry);
    const ray = rays + offset;
    const x0 = mul(lowX, inverse(ray, 0));
    const x1 = mul(highX, inverse(ray, 0));
    const y0 = mul(lowY, inverse(ray, 1));
    const y1 = mul(highY, inverse(ray, 1));
    const z0 = mul(lowZ, inverse(ray, 2));
    const z1 = mul(highZ, inverse(ray, 2));
    // As integers, only two negative floats are out of order, and then the box is behind the ray either way.
    const near = i32x4.max_s(
      i32x4.max_s(i32x4.min_s(x0, x1), i32x4.min_s(y0, y1)),
      i32x4.max_s(i32x4.min_s(z0, z1), zero),
    );
    const far = i32x4.min_s(i32x4.min_s(i32x4.max_s(x0, x1), i32x4.max_s(y0, y1)), i32x4.max_s(z0, z1));
    const entered = i32x4.bitmask(i32x4.gt_s(i32x4.min_s(mul(far, margin), v128.load32_splat(ray, LIMIT)), near));
    store<u16>(end0, offset);
    store<u16>(end1, offset);
    store<u16>(end2, offset);
    store<u16>(end3, offset);
    end0 += (entered << 1) & ENTRY;
    end1 += entered & ENTRY;
    end2 += (entered >> 1) & ENTRY;
    end3 += (entered >> 2) & ENTRY;
  }

  const filled = i32x4(
    i32(end0 - lists),
    i32(end1 - lists - size),
    i32(end2 - lists - 2 * size),
    i32(end3 - lists - 3 * size),
  );
  // The box of an unused lane is inside out, which the test above does not notice.
  const skipped = v128.or(i32x4.eq(filled, zero), f32x4.gt(lowX, highX));
  let left = popcnt(i32x4.bitmask(skipped) ^ 15);
  if (left == 0) return;
  fetchChildren(tree, node, skipped);
  const distances = lengthSquared(gap(lowX, highX), gap(lowY, highY), gap(lowZ, highZ));
  v128.store(sizes, filled);
  const order = lists + size * LANES;
  v128.store(order, sortLanes(distances, v128.load(node, NODE_LANE_NUMBERS), skipped));
  do {
    const lane = load<u32>(order + 4 * --left) & 3;
    const child = load<u32>(node + 4 * lane, NODE_CHILDREN);
    const first = lists + size * lane;
    const last = first + load<u32>(sizes + 4 * lane);
    if (child & LEAF_FLAG) visitLeaf(tree + child - LEAF_FLAG, first, last);
    else visitNode(tree, tree + child, first, last, order + 4 * LANES);
  } while (left > 0);
}

function visitLeaf(leaf: usize, list: usize, end: usize): void {
  for (let entry = list; entry < end; entry += ENTRY) {
    const ray = scratch + SCRATCH_RAYS + load<u16>(entry);
    store<u32>(ray, min(reinterpret<u32>(hitLeaf(leaf, ray)), load<u32>(ray, LIMIT)), LIMIT);
  }
}
