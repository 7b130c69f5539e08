// Builds a binary BVH by the binned surface area heuristic (Wald, 2007), in AssemblyScript. Bins, costs and rounding
// are those of three-mesh-bvh, so the tree is the same, node for node.

const BINS = 8;
/** With fewer items than this, every place between two of them is tried. */
const SWEPT_ITEMS = 8;
const TRAVERSAL_COST: f64 = 1;
const TRIANGLE_COST: f64 = 1.25;
/** 2⁻²⁴. */
const F32_EPSILON: f64 = 1.0 / 16777216.0;

/** An item is a centre and half-extents, and a box is a low and a high corner. Each of those is a vector. */
const ITEM: usize = 32;
const BOX: usize = 32;
/** A node is its area as f64, and then as u32 its first item and whether it has children. */
const NODE: usize = 16;

/** Scratch space in the first kilobyte: the box of each bin, that of all bins from it on, and a number for each. */
const BOXES: usize = 0;
const RIGHT_BOXES: usize = BOXES + BOX * BINS;
const NUMBERS: usize = RIGHT_BOXES + BOX * BINS;

let items: usize = 0;
let order: usize = 0;
let nextNode: usize = 0;
/** The best split of the node in hand. */
let bestCost: f64 = 0;
let bestAxis: i32 = -1;
let bestPlace: f64 = 0;

/**
 * Reads `count` triangles, and writes their numbers leaf by leaf at `orderAt` and the nodes depth first at `nodesAt`.
 * `itemsAt` has 32 bytes a triangle to work in.
 */
export function build(
  triangles: usize,
  count: i32,
  itemsAt: usize,
  orderAt: usize,
  nodesAt: usize,
  leafSize: i32,
  maxDepth: i32,
): void {
  items = itemsAt;
  order = orderAt;
  nextNode = nodesAt;
  for (let i = 0; i < count; i++) {
    const item = items + ITEM * i;
    for (let axis = 0; axis < 3; axis++) {
      const at = triangles + 36 * i + 4 * axis;
      const low = f64(min(load<f32>(at), min(load<f32>(at, 12), load<f32>(at, 24))));
      const half = (f64(max(load<f32>(at), max(load<f32>(at, 12), load<f32>(at, 24)))) - low) / 2;
      store<f32>(item + 4 * axis, f32(low + half));
      store<f32>(item + 4 * axis, f32(half + (abs(low) + half) * F32_EPSILON), 16);
    }
    store<f32>(item, 0, 12);
    store<f32>(item, 0, 28);
    store<u32>(order + 4 * i, i);
  }
  writeNode(0, count, leafSize, maxDepth);
}

function lowOf(item: usize): v128 {
  return f32x4.sub(v128.load(item), v128.load(item, 16));
}

function highOf(item: usize): v128 {
  return f32x4.add(v128.load(item), v128.load(item, 16));
}

function centerOf(item: usize, axis: i32): f64 {
  return f64(load<f32>(item + 4 * axis));
}

function laneOf(vector: v128, axis: i32): f64 {
  if (axis == 0) return f32x4.extract_lane(vector, 0);
  return axis == 1 ? f32x4.extract_lane(vector, 1) : f32x4.extract_lane(vector, 2);
}

/** Half the surface of a box. */
function areaOf(low: v128, high: v128): f64 {
  const x = laneOf(high, 0) - laneOf(low, 0);
  const y = laneOf(high, 1) - laneOf(low, 1);
  const z = laneOf(high, 2) - laneOf(low, 2);
  return x * y + y * z + z * x;
}

function writeNode(start: i32, end: i32, leafSize: i32, depthLeft: i32): void {
  const first = items + ITEM * start;
  const last = items + ITEM * end;
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  let lowCenter = low;
  let highCenter = high;
  for (let item = first; item < last; item += ITEM) {
    low = f32x4.pmin(low, lowOf(item));
    high = f32x4.pmax(high, highOf(item));
    lowCenter = f32x4.pmin(lowCenter, v128.load(item));
    highCenter = f32x4.pmax(highCenter, v128.load(item));
  }
  const node = nextNode;
  const area = areaOf(low, high);
  const count = end - start;
  nextNode += NODE;
  store<f64>(node, area);
  store<u32>(node, start, 8);
  store<u32>(node, 0, 12);
  if (count <= leafSize || depthLeft == 0) return;

  bestCost = TRIANGLE_COST * count;
  bestAxis = -1;
  for (let axis = 0; axis < 3; axis++) {
    if (count < SWEPT_ITEMS) sweepItems(first, count, axis, area);
    else binItems(first, count, axis, area, laneOf(lowCenter, axis), laneOf(highCenter, axis));
  }
  const middle = bestAxis < 0 ? start : partition(start, end);
  if (middle == start || middle == end) return;
  store<u32>(node, 1, 12);
  writeNode(start, middle, leafSize, depthLeft - 1);
  writeNode(middle, end, leafSize, depthLeft - 1);
}

/** Keeps a split if it is the cheapest so far. The right side's box is at `right`. */
function offer(axis: i32, place: f64, area: f64, leftArea: f64, lefts: i32, right: usize, rights: i32): void {
  const leftChance = lefts == 0 ? 0 : leftArea / area;
  const rightChance = rights == 0 ? 0 : areaOf(v128.load(right), v128.load(right, 16)) / area;
  const cost = TRAVERSAL_COST + TRIANGLE_COST * (leftChance * lefts + rightChance * rights);
  if (!(cost < bestCost)) return;
  bestCost = cost;
  bestAxis = axis;
  bestPlace = place;
}

/** Fills the first `count` of `RIGHT_BOXES` from `BOXES`. */
function uniteFromRight(count: i32): void {
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let i = count - 1; i >= 0; i--) {
    low = f32x4.pmin(low, v128.load(BOXES + BOX * i));
    high = f32x4.pmax(high, v128.load(BOXES + BOX * i, 16));
    v128.store(RIGHT_BOXES + BOX * i, low);
    v128.store(RIGHT_BOXES + BOX * i, high, 16);
  }
}

/** `NUMBERS` holds the addresses of the items, sorted along the axis. */
function sweepItems(first: usize, count: i32, axis: i32, area: f64): void {
  for (let i = 0; i < count; i++) {
    const item = first + ITEM * i;
    let j = i;
    for (; j > 0 && centerOf(load<u32>(NUMBERS + 4 * (j - 1)), axis) > centerOf(item, axis); j--) {
      store<u32>(NUMBERS + 4 * j, load<u32>(NUMBERS + 4 * (j - 1)));
    }
    store<u32>(NUMBERS + 4 * j, item);
  }
  for (let i = 0; i < count; i++) {
    v128.store(BOXES + BOX * i, lowOf(load<u32>(NUMBERS + 4 * i)));
    v128.store(BOXES + BOX * i, highOf(load<u32>(NUMBERS + 4 * i)), 16);
  }
  uniteFromRight(count);
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let i = 0; i < count - 1; i++) {
    low = f32x4.pmin(low, v128.load(BOXES + BOX * i));
    high = f32x4.pmax(high, v128.load(BOXES + BOX * i, 16));
    const place = centerOf(load<u32>(NUMBERS + 4 * i, 4), axis);
    if (centerOf(load<u32>(NUMBERS + 4 * i), axis) == place) continue;
    offer(axis, place, area, areaOf(low, high), i + 1, RIGHT_BOXES + BOX * (i + 1), count - i - 1);
  }
}

/** `NUMBERS` holds the number of items in each bin. Their centres lie between `from` and `to`. */
function binItems(first: usize, count: i32, axis: i32, area: f64, from: f64, to: f64): void {
  const width = (to - from) / BINS;
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let bin = 0; bin < BINS; bin++) {
    store<i32>(NUMBERS + 4 * bin, 0);
    v128.store(BOXES + BOX * bin, low);
    v128.store(BOXES + BOX * bin, high, 16);
  }
  for (let item = first, last = first + ITEM * count; item < last; item += ITEM) {
    // With no width the quotient is NaN, which converts to bin 0.
    const bin = min(BINS - 1, i32((centerOf(item, axis) - from) / width));
    const box = BOXES + BOX * bin;
    store<i32>(NUMBERS + 4 * bin, load<i32>(NUMBERS + 4 * bin) + 1);
    v128.store(box, f32x4.pmin(v128.load(box), lowOf(item)));
    v128.store(box, f32x4.pmax(v128.load(box, 16), highOf(item)), 16);
  }
  uniteFromRight(BINS);
  for (let bin = 0, lefts = 0; bin < BINS - 1; bin++) {
    low = f32x4.pmin(low, v128.load(BOXES + BOX * bin));
    high = f32x4.pmax(high, v128.load(BOXES + BOX * bin, 16));
    lefts += load<i32>(NUMBERS + 4 * bin);
    const place = from + width + width * bin;
    offer(axis, place, area, areaOf(low, high), lefts, RIGHT_BOXES + BOX * (bin + 1), count - lefts);
  }
}

/** Hoare's partition about the best split. Returns the first item of the right side. */
function partition(start: i32, end: i32): i32 {
  let left = start;
  for (let right = end - 1; ; left++, right--) {
    while (left <= right && centerOf(items + ITEM * left, bestAxis) < bestPlace) left++;
    while (left <= right && centerOf(items + ITEM * right, bestAxis) >= bestPlace) right--;
    if (left >= right) break;
    const a = items + ITEM * left;
    const b = items + ITEM * right;
    const center = v128.load(a);
    const half = v128.load(a, 16);
    const number = load<u32>(order + 4 * left);
    v128.store(a, v128.load(b));
    v128.store(a, v128.load(b, 16), 16);
    store<u32>(order + 4 * left, load<u32>(order + 4 * right));
    v128.store(b, center);
    v128.store(b, half, 16);
    store<u32>(order + 4 * right, number);
  }
  return left;
}
