// One walk down the tree, nearest child first. The build inlines it for each query, which removes the other branches.
import { LEAF_FLAG, NODE_CHILDREN, NODE_LANE_NUMBERS, ROOT, ROW, SCRATCH_STACK, STACK_BYTES } from '../layout';
import { fetchChildren } from './fetch';
import { add, lengthSquared, mul, row, smallestLane, sortLanes, sub } from './lanes';
import { aboveGround, gap, lowerBoundSquared, pathToLeafSquared, pointToLeafSquared } from './proximity';
import { FAR_MARGIN, hitLeaf, inverse, INVERSE, origin, scratch, soleRay } from './ray';

export enum Query {
  /** The distance to the first triangle on the ray. */
  FirstHit,
  /** The distance to some triangle on the ray. */
  AnyHit,
  /** Zero if a triangle above the ground is within `radiusM` of the ray. */
  Sweep,
  /** The squared distance from the origin to the nearest triangle above the ground. The limit is squared too. */
  Nearest,
}

/** The address of the leaf that answered the last query and, after `AnyHit`, the offset of its parent. */
export let blockingLeaf: usize = 0;
export let blockingNode: usize = 0;

/** Answers a query for the sole ray, up to `limit`, below the node at offset `start`. Infinity if nothing is found. */
export function traverse(query: Query, tree: usize, start: usize, limit: f32, radiusM: f32): f32 {
  const ray = soleRay();
  const ox = origin(0);
  const oy = origin(1);
  const oz = origin(2);
  const ix = inverse(ray, 0);
  const iy = inverse(ray, 1);
  const iz = inverse(ray, 2);
  // A ray that runs backwards along an axis enters a box by its max row.
  const nearX = usize(load<u32>(ray, INVERSE) >> 31) * ROW;
  const nearY = usize(load<u32>(ray, INVERSE + 4) >> 31) * ROW;
  const nearZ = usize(load<u32>(ray, INVERSE + 8) >> 31) * ROW;
  const margin = f32x4.splat(FAR_MARGIN);
  const radius = f32x4.splat(radiusM);

  // An entry is a child's key from `sortLanes` and, in a second array, its parent.
  const bottom = scratch + SCRATCH_STACK;
  let top = bottom;
  let found: f32 = Infinity;
  let limits = f32x4.splat(limit);
  let next = start;
  let node = tree + start;
  while (true) {
    if (!(next & LEAF_FLAG)) {
      node = tree + next;
      let near: v128;
      let far = limits;
      if (query == Query.Nearest) {
        const x = gap(sub(row(node, 0), ox), sub(row(node, 1), ox));
        const y = gap(sub(row(node, 2), oy), sub(row(node, 3), oy));
        near = lengthSquared(x, y, gap(sub(row(node, 4), oz), sub(row(node, 5), oz)));
      } else {
        let x0 = mul(sub(v128.load(node + nearX), ox), ix);
        let y0 = mul(sub(v128.load(node + nearY, 2 * ROW), oy), iy);
        let z0 = mul(sub(v128.load(node + nearZ, 4 * ROW), oz), iz);
        let x1 = mul(sub(v128.load(node + (nearX ^ ROW)), ox), ix);
        let y1 = mul(sub(v128.load(node + (nearY ^ ROW), 2 * ROW), oy), iy);
        let z1 = mul(sub(v128.load(node + (nearZ ^ ROW), 4 * ROW), oz), iz);
        if (query == Query.Sweep) {
          x0 = sub(x0, mul(radius, f32x4.abs(ix)));
          y0 = sub(y0, mul(radius, f32x4.abs(iy)));
          z0 = sub(z0, mul(radius, f32x4.abs(iz)));
          x1 = add(x1, mul(radius, f32x4.abs(ix)));
          y1 = add(y1, mul(radius, f32x4.abs(iy)));
          z1 = add(z1, mul(radius, f32x4.abs(iz)));
        }
        // Floats that are not negative order as integers do, and the integer instructions are faster.
        near = i32x4.max_s(i32x4.max_s(x0, y0), i32x4.max_s(z0, i32x4.splat(0)));
        far = i32x4.min_s(mul(i32x4.min_s(i32x4.min_s(x1, y1), z1), margin), limits);
      }
      const missed = i32x4.gt_s(near, far);
      const entered = i32x4.bitmask(missed) ^ 15;
      if (entered != 0) {
        if ((entered & (entered - 1)) == 0) {
          next = load<u32>(node + 4 * ctz(entered), NODE_CHILDREN);
          continue;
        }
        fetchChildren(tree, node, missed);
        v128.store(top, sortLanes(near, v128.load(node, NODE_LANE_NUMBERS), missed));
        v128.store(top, i32x4.splat(i32(node)), STACK_BYTES);
        top += 4 * popcnt(entered) - 4;
        next = load<u32>(node + 4 * (load<u32>(top) & 3), NODE_CHILDREN);
        continue;
      }
    } else {
      const leaf = tree + next - LEAF_FLAG;
      if (query == Query.Sweep) {
        const touches = f32x4.le(pathToLeafSquared(leaf, limits), mul(radius, radius));
        if (v128.any_true(v128.and(touches, aboveGround(tree, leaf)))) return 0;
      } else {
        const distance = query == Query.Nearest ? nearestInLeaf(tree, leaf, limits) : hitLeaf(leaf, ray);
        if (distance <= limit) {
          blockingLeaf = leaf;
          if (query == Query.AnyHit) {
            blockingNode = node - tree;
            return distance;
          }
          found = limit = distance;
          limits = f32x4.splat(limit);
        }
      }
    }

    let key: i32;
    do {
      if (top == bottom) return found;
      top -= 4;
      key = load<i32>(top);
    } while ((key & ~3) > reinterpret<i32>(limit));
    node = load<u32>(top, STACK_BYTES);
    next = load<u32>(node + 4 * (key & 3), NODE_CHILDREN);
  }
}

/**
 * The distance along the sole ray to the first triangle or to the ground, or Infinity if that is over `maxM`. With no
 * triangle, `blockingLeaf` is `tree`.
 */
export function firstSurface(tree: usize, groundM: f64, maxM: f64): f64 {
  const grounded = groundM <= maxM;
  blockingLeaf = tree;
  const hitM = traverse(Query.FirstHit, tree, ROOT, f32(grounded ? groundM : maxM), 0);
  return hitM < Infinity ? f64(hitM) : grounded ? groundM : Infinity;
}

function nearestInLeaf(tree: usize, leaf: usize, limits: v128): f32 {
  const zero = f32x4.splat(0);
  const wanted = v128.and(aboveGround(tree, leaf), f32x4.le(lowerBoundSquared(leaf, zero), limits));
  if (!v128.any_true(wanted)) return NaN;
  return smallestLane(v128.bitselect(pointToLeafSquared(leaf, zero), f32x4.splat(Infinity), wanted));
}
