import * as at from '../geometry/kernel/shortlist-layout.js';
import type { Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import { KernelMemoryCache } from '../geometry/kernel-instance.js';
import { LANES, ROW } from '../geometry/layout.js';
import type { InterestPoints } from '../mission/scene.js';
import { MIN_SCORE } from '../protocol/optics.js';
import type { ImageScorer } from './image-scorer.js';

/** The first surface on the ray to a point must lie this close to it. */
export const SURFACE_TOLERANCE_M = 0.025;

let threadCache: KernelMemoryCache | undefined;

/** Frustum culling and occlusion tests for the interest points of one scene. */
export class PointVisibility {
  private readonly cache = (threadCache ??= new KernelMemoryCache());
  private readonly block: Uint8Array;
  /** What last hid each point. */
  private readonly hints: Int32Array;
  private cacheRound = -1;
  // The block's copy in the kernel's memory.
  private address = 0;
  private floats: Float32Array = new Float32Array();
  private words: Uint32Array = new Uint32Array();

  constructor(
    readonly geometry: Geometry,
    private readonly points: InterestPoints,
  ) {
    this.block = buildPointBlock(points);
    this.hints = new Int32Array(points.positions.length / 3);
  }

  /** Every point that would beat its `best` score in a capture if nothing hid it, and few others. */
  shortlist(scorer: ImageScorer, best?: Float32Array): number[] {
    this.load();
    const { floats, words } = this;
    const { origin, forward, left, up } = scorer.view;
    for (let i = 0; i < 3; i++) {
      floats[at.VIEW_ORIGIN + i] = origin[i];
      floats[at.VIEW_ORIGIN_REST + i] = origin[i] - Math.fround(origin[i]);
      floats[at.VIEW_FORWARD + i] = forward[i];
      floats[at.VIEW_LEFT + i] = left[i];
      floats[at.VIEW_UP + i] = up[i];
      floats[at.VIEW_TURN + i] = scorer.turnRad[i];
      floats[at.VIEW_SHIFT + i] = scorer.shiftM[i];
    }
    floats[at.VIEW_RANGE] = scorer.rangeM;
    floats[at.VIEW_TANGENTS] = scorer.tanHalfWidth;
    floats[at.VIEW_TANGENTS + 1] = scorer.tanHalfHeight;
    floats[at.VIEW_SECANTS] = Math.sqrt(1 + scorer.tanHalfWidth * scorer.tanHalfWidth);
    floats[at.VIEW_SECANTS + 1] = Math.sqrt(1 + scorer.tanHalfHeight * scorer.tanHalfHeight);
    floats[at.VIEW_SHARP_DEPTH] = scorer.sharpDepthM;
    floats[at.VIEW_FOCAL_PX] = scorer.focalPx;
    const count = this.cache.kernel.exports.shortlist(this.address);
    const { positions, normals } = this.points;
    const points: number[] = [];
    for (let i = 0, item = words[at.SHORTLIST_START / 4] / 4; i < count; i++, item += at.SHORTLIST_ITEM_BYTES / 4) {
      const point = words[item];
      const toBeat = best ? best[point] : 0;
      // A point that has been seen before is likelier to fail by its exact score than by its line of sight.
      if (floats[item + 1] > toBeat && (toBeat === 0 || scorer.score(positions, normals, point) > toBeat))
        points.push(point);
    }
    return points;
  }

  /** Those of the chosen points that nothing hides from a camera. */
  seen(origin: Vec3, chosen: readonly number[]): number[] {
    return this.geometry.seenFrom(origin, this.points.positions, chosen, SURFACE_TOLERANCE_M, this.hints);
  }

  private load(): void {
    const { cache, block } = this;
    if (cache.round === this.cacheRound) return;
    this.address = cache.load(block, this.cacheRound >= 0);
    this.cacheRound = cache.round;
    this.floats = new Float32Array(cache.kernel.memory.buffer, this.address, block.length / 4);
    this.words = new Uint32Array(cache.kernel.memory.buffer, this.address, block.length / 4);
    this.floats[at.VIEW_MIN_SCORE] = MIN_SCORE;
  }
}

const built = new WeakMap<InterestPoints, PointVisibility>();

/** One for each list of points, shared by all missions of this thread. The points must not change afterwards. */
export function visibilityOf(geometry: Geometry, points: InterestPoints): PointVisibility {
  let visibility = built.get(points);
  if (visibility?.geometry !== geometry) built.set(points, (visibility = new PointVisibility(geometry, points)));
  return visibility;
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
