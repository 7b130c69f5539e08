import type { Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import * as at from '../geometry/kernel/shortlist-layout.js';
import { KernelMemoryCache } from '../geometry/tree-cache.js';
import type { InterestPoints } from '../mission/scene.js';
import { MIN_SCORE } from '../protocol/optics.js';
import type { ImageScorer } from './image-scorer.js';
import { buildPointBlock } from './point-block.js';

/** The first surface on the ray to a point must lie this close to it. */
export const SURFACE_TOLERANCE_M = 0.025;

let threadCache: KernelMemoryCache | undefined;

/** What cameras see of the interest points of one scene. */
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
