import * as at from '../geometry/kernel/shortlist-layout.js';
import { KernelMemoryCache } from '../geometry/kernel-instance.js';
import { LANES, ROW } from '../geometry/layout.js';
import type { InterestPoints } from '../mission/scene.js';

/** The first surface on the ray to a point must lie this close to it. */
export const SURFACE_TOLERANCE_M = 0.025;

let threadCache: KernelMemoryCache | undefined;

/** Holds the trees of the points that this thread is using. */
export const pointCache = (): KernelMemoryCache => (threadCache ??= new KernelMemoryCache());

/** The interest points of one scene, laid out for frustum culling in the ray kernel. */
class PointTree {
  private readonly block: Uint8Array;
  private cacheRound = -1;
  private copy = 0;

  constructor(points: InterestPoints) {
    this.block = buildPointBlock(points);
  }

  /** Of its copy in the kernel's memory. */
  address(): number {
    const cache = pointCache();
    if (cache.round !== this.cacheRound) {
      this.copy = cache.load(this.block, this.cacheRound >= 0);
      this.cacheRound = cache.round;
    }
    return this.copy;
  }
}

const built = new WeakMap<InterestPoints, PointTree>();

/** One for each list of points, shared by all missions of this thread. The points must not change afterwards. */
export function pointTreeOf(points: InterestPoints): PointTree {
  let tree = built.get(points);
  if (!tree) built.set(points, (tree = new PointTree(points)));
  return tree;
}

/** Keeps the test of a sphere on the safe side of rounding. */
const RADIUS_SLACK = 1 + 1e-5;

/** Lays the points out under a tree of spheres in which all quads are equally deep. Ranges are of `order`. */
class PointTreeWriter {
  readonly floats: Float32Array;
  private readonly words: Uint32Array;
  private readonly order: Int32Array;
  /** The bounds that `measure` last found. */
  private readonly center = new Float32Array(3);
  private readonly size = new Float64Array(3);
  private nextByte = at.ROOT_NODE;

  constructor(private readonly points: InterestPoints) {
    const count = points.positions.length / 3;
    const quads = Math.ceil(count / LANES);
    let levels = 0;
    let nodes = 0;
    do nodes += Math.max(1, Math.ceil(quads / LANES ** ++levels));
    while (LANES ** levels < quads);
    // The kernel writes one item beyond the end of a list.
    const queueStart = at.ROOT_NODE + nodes * at.NODE_BYTES + quads * at.QUAD_BYTES;
    const shortlistStart = queueStart + 4 * (nodes + quads + 1);
    const rows = Math.ceil((shortlistStart + (count + 1) * at.SHORTLIST_ITEM_BYTES) / ROW);
    this.floats = new Float32Array(LANES * rows).fill(NaN);
    this.words = new Uint32Array(this.floats.buffer);
    this.words[at.LEVELS / 4] = levels;
    this.words[at.QUEUE_START / 4] = queueStart;
    this.words[at.SHORTLIST_START / 4] = shortlistStart;
    this.order = new Int32Array(count).map((_, i) => i);
    this.writeNode(0, count, LANES ** levels);
  }

  /** Writes a node whose children hold `share` points each, but for the last, and returns its offset. */
  private writeNode(start: number, end: number, share: number): number {
    const node = this.nextByte;
    this.nextByte += at.NODE_BYTES;
    this.divide(start, start + 2 * share, end);
    this.divide(start, start + share, Math.min(end, start + 2 * share));
    this.divide(start + 2 * share, start + 3 * share, end);
    for (let first = start, lane = node / 4; first < end; first += share, lane++) {
      const last = Math.min(end, first + share);
      this.writeSphere(lane, first, last);
      const child = share > LANES ? this.writeNode(first, last, share / LANES) : this.writeQuad(first, last);
      this.words[lane + LANES * at.NODE_CHILD_ROW] = child;
    }
    return node;
  }

  private writeSphere(lane: number, start: number, end: number): void {
    const { floats, center, order } = this;
    const { positions } = this.points;
    this.measure(start, end);
    let squared = 0;
    for (let i = start; i < end; i++) {
      const x = positions[3 * order[i]] - center[0];
      const y = positions[3 * order[i] + 1] - center[1];
      const z = positions[3 * order[i] + 2] - center[2];
      squared = Math.max(squared, x * x + y * y + z * z);
    }
    for (let axis = 0; axis < 3; axis++) floats[lane + LANES * axis] = center[axis];
    floats[lane + LANES * at.NODE_RADIUS_ROW] = RADIUS_SLACK * Math.sqrt(squared);
  }

  private writeQuad(start: number, end: number): number {
    const { floats, words } = this;
    const { positions, normals } = this.points;
    const quad = this.nextByte;
    this.nextByte += at.QUAD_BYTES;
    for (let i = start, lane = quad / 4; i < end; i++, lane++) {
      const point = this.order[i];
      const size = Math.sqrt(normals[3 * point] ** 2 + normals[3 * point + 1] ** 2 + normals[3 * point + 2] ** 2);
      for (let axis = 0; axis < 3; axis++) {
        floats[lane + LANES * axis] = positions[3 * point + axis];
        floats[lane + LANES * (at.QUAD_NORMAL_ROW + axis)] = normals[3 * point + axis] / size;
      }
      words[lane + LANES * at.QUAD_INDEX_ROW] = point;
    }
    return quad;
  }

  private measure(start: number, end: number): void {
    const { positions } = this.points;
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = start; i < end; i++) {
        low = Math.min(low, positions[3 * this.order[i] + axis]);
        high = Math.max(high, positions[3 * this.order[i] + axis]);
      }
      this.center[axis] = (low + high) / 2;
      this.size[axis] = high - low;
    }
  }

  /** Reorders a range so that the points before `middle` lie lowest along its longest side: Hoare's selection. */
  private divide(start: number, middle: number, end: number): void {
    if (middle >= end) return;
    const { order, size } = this;
    const { positions } = this.points;
    this.measure(start, end);
    const axis = size.indexOf(Math.max(size[0], size[1], size[2]));
    for (let left = start, right = end - 1; left < right;) {
      const pivot = positions[3 * order[middle] + axis];
      let i = left;
      let j = right;
      while (i <= j) {
        while (positions[3 * order[i] + axis] < pivot) i++;
        while (positions[3 * order[j] + axis] > pivot) j--;
        if (i > j) break;
        const point = order[i];
        order[i++] = order[j];
        order[j--] = point;
      }
      if (j < middle) left = i;
      if (i > middle) right = j;
    }
  }
}

/** The interest points, laid out for the kernel. */
export const buildPointBlock = (points: InterestPoints): Uint8Array =>
  new Uint8Array(new PointTreeWriter(points).floats.buffer);
