import type { Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import * as at from '../geometry/kernel/shortlist-layout.js';
import { LANES } from '../geometry/layout.js';
import { TreeCache } from '../geometry/tree-cache.js';
import type { InterestPoints } from '../mission/scene.js';
import { MIN_SCORE } from '../protocol/optics.js';
import type { Lens } from './lens.js';
import { buildPointBlock } from './point-block.js';

/** The first surface on the ray to a point must lie this close to it. */
export const SURFACE_TOLERANCE_M = 0.025;

/** Where the triangle's normal follows those of a shadow's three sides. */
const BASE_NORMAL = 9;
/** Several times the error of a 32-bit ray, for each metre of its coordinates and length. */
const ROUNDING = 4e-6;
const LONG_RAY_M = 100;

const start: [number, number, number] = [NaN, NaN, NaN];
const direction: [number, number, number] = [NaN, NaN, NaN];
const corners = new Float64Array(9);
const normals = new Float64Array(12);

let threadCache: TreeCache | undefined;

const norm = (x: number, y: number, z: number): number => Math.sqrt(x * x + y * y + z * z);
const normAt = (at: number): number => norm(normals[at], normals[at + 1], normals[at + 2]);

/**
 * Lines of sight to the interest points of one scene.
 *
 * Most points in a camera's view are behind something, and stay behind the same triangle for many captures. Seen from
 * the point, that triangle casts a shadow: a three-sided cone. A camera well inside it cannot see the point, and that
 * takes far less time to test than a ray does. Near a shadow's edge the ray decides, so no answer depends on the cache.
 */
export class Sight {
  private readonly cache = (threadCache ??= new TreeCache());
  private readonly block: Uint8Array;
  private cacheRound = -1;
  // The block's copy in the kernel's memory. Shadows are written only there, and are lost when the cache drops it.
  private address = 0;
  private floats: Float32Array = new Float32Array();
  private words: Uint32Array = new Uint32Array();

  constructor(
    readonly geometry: Geometry,
    private readonly points: InterestPoints,
  ) {
    this.block = buildPointBlock(points);
  }

  /** Every point that a capture detects with a better score than `best`, and few others. */
  shortlist(lens: Lens, best?: Float32Array): number[] {
    this.load();
    const { floats, words } = this;
    const { origin, forward, left, up } = lens.view;
    for (let i = 0; i < 3; i++) {
      floats[at.VIEW_ORIGIN / 4 + i] = origin[i];
      floats[at.VIEW_ORIGIN_REST / 4 + i] = origin[i] - Math.fround(origin[i]);
      floats[at.VIEW_FORWARD / 4 + i] = forward[i];
      floats[at.VIEW_LEFT / 4 + i] = left[i];
      floats[at.VIEW_UP / 4 + i] = up[i];
      floats[at.VIEW_TURN / 4 + i] = lens.turnRad[i];
      floats[at.VIEW_SHIFT / 4 + i] = lens.shiftM[i];
    }
    floats[at.VIEW_RANGE / 4] = lens.rangeM;
    floats[at.VIEW_TAN_HALF_WIDTH / 4] = lens.tanHalfWidth;
    floats[at.VIEW_TAN_HALF_HEIGHT / 4] = lens.tanHalfHeight;
    floats[at.VIEW_SHARP_DEPTH / 4] = lens.sharpDepthM;
    floats[at.VIEW_FOCAL_PX / 4] = lens.focalPx;
    const count = this.cache.kernel.exports.shortlist(this.address);
    const { positions } = this.points;
    const [x, y, z] = origin;
    const points: number[] = [];
    for (let i = 0, item = words[at.SHORTLIST_START / 4] / 4; i < count; i++, item += at.SHORTLIST_ITEM_BYTES / 4) {
      const point = words[item];
      if (best && floats[item + 1] <= best[point]) continue;
      const first = 3 * point;
      if (!this.knownHidden(point, x - positions[first], y - positions[first + 1], z - positions[first + 2]))
        points.push(point);
    }
    return points;
  }

  /** True only if a camera at (x, y, z) from the point cannot see it. False means that it may. */
  knownHidden(point: number, x: number, y: number, z: number): boolean {
    this.load();
    return this.cache.kernel.exports.inShadow(this.address, point, x, y, z) !== 0;
  }

  /** Whether a camera sees a point. `likelyHidden` only chooses which ray is cast first. */
  sees(origin: Vec3, point: number, likelyHidden: boolean): boolean {
    this.load();
    const { positions } = this.points;
    const x = origin[0] - positions[3 * point];
    const y = origin[1] - positions[3 * point + 1];
    const z = origin[2] - positions[3 * point + 2];
    const shadowFirst = likelyHidden && this.words[this.entryOf(point)] === point + 1;
    if (shadowFirst && this.findShadow(point, x, y, z) && this.knownHidden(point, x, y, z)) return false;
    const distanceM = norm(x, y, z);
    direction[0] = -x / distanceM;
    direction[1] = -y / distanceM;
    direction[2] = -z / distanceM;
    const hitM = this.geometry.firstHit(origin, direction, distanceM + SURFACE_TOLERANCE_M);
    if (!shadowFirst && hitM < distanceM - SURFACE_TOLERANCE_M) this.findShadow(point, x, y, z);
    return Math.abs(hitM - distanceM) <= SURFACE_TOLERANCE_M;
  }

  /** The blocker nearest to the point has the widest shadow, so this casts from the point towards the camera. */
  private findShadow(point: number, x: number, y: number, z: number): boolean {
    const { positions } = this.points;
    const distanceM = norm(x, y, z);
    direction[0] = x / distanceM;
    direction[1] = y / distanceM;
    direction[2] = z / distanceM;
    for (let i = 0; i < 3; i++) start[i] = positions[3 * point + i] + SURFACE_TOLERANCE_M * direction[i];
    if (!this.geometry.firstTriangle(start, direction, distanceM - SURFACE_TOLERANCE_M, corners)) return false;

    let extentM = 0;
    for (let i = 0; i < 9; i++) {
      extentM = Math.max(extentM, Math.abs(corners[i]));
      corners[i] -= positions[3 * point + (i % 3)];
    }
    // A side's normal is the cross product of two corners, and the three add up to the triangle's normal.
    normals.fill(0, BASE_NORMAL);
    for (let a = 0; a < 9; a += 3) {
      const b = (a + 3) % 9;
      normals[BASE_NORMAL] += normals[a] = corners[a + 1] * corners[b + 2] - corners[a + 2] * corners[b + 1];
      normals[BASE_NORMAL + 1] += normals[a + 1] = corners[a + 2] * corners[b] - corners[a] * corners[b + 2];
      normals[BASE_NORMAL + 2] += normals[a + 2] = corners[a] * corners[b + 1] - corners[a + 1] * corners[b];
    }
    const volume = normals[0] * corners[6] + normals[1] * corners[7] + normals[2] * corners[8];
    const heightM = Math.abs(volume) / normAt(BASE_NORMAL);
    const errorM = ROUNDING * (LONG_RAY_M + extentM);
    if (!(heightM > 2 * errorM)) return false;

    const { floats, words } = this;
    const entry = this.entryOf(point);
    if (words[entry] !== point + 1) words.fill(0, entry, entry + at.SHADOW_BYTES / 4);
    words[entry] = point + 1;
    const lane = entry + words[entry + 1];
    words[entry + 1] = (words[entry + 1] + 1) % LANES;
    // With sides this long, `side · d > |d|` means that d is inside by an angle that puts it `errorM` from the edge.
    const sideLength = Math.max(heightM, SURFACE_TOLERANCE_M) / errorM;
    for (let plane = 0; plane <= BASE_NORMAL; plane += 3) {
      const k = (Math.sign(volume) * (plane < BASE_NORMAL ? sideLength : 1)) / normAt(plane);
      for (let i = plane; i < plane + 3; i++) floats[lane + LANES * (at.SHADOW_SIDES_ROW + i)] = k * normals[i];
    }
    floats[lane + LANES * at.SHADOW_LEAST_HEIGHT_ROW] = heightM - errorM;
    floats[lane + LANES * at.SHADOW_MOST_HEIGHT_ROW] = heightM + errorM;
    return true;
  }

  /** The index in `words` of a point's shadows. */
  private entryOf(point: number): number {
    return (this.words[at.SHADOWS_START / 4] + (point % at.SHADOW_ENTRIES) * at.SHADOW_BYTES) / 4;
  }

  private load(): void {
    const { cache, block } = this;
    if (cache.round === this.cacheRound) return;
    this.address = cache.load(block, this.cacheRound >= 0);
    this.cacheRound = cache.round;
    this.floats = new Float32Array(cache.kernel.memory.buffer, this.address, block.length / 4);
    this.words = new Uint32Array(cache.kernel.memory.buffer, this.address, block.length / 4);
    this.floats[at.VIEW_MIN_SCORE / 4] = MIN_SCORE;
    this.floats[at.VIEW_TOLERANCE / 4] = SURFACE_TOLERANCE_M;
  }
}

const built = new WeakMap<InterestPoints, Sight>();

/** One for each list of points, shared by all missions of this thread. The points must not change afterwards. */
export function sightOf(geometry: Geometry, points: InterestPoints): Sight {
  let sight = built.get(points);
  if (sight?.geometry !== geometry) built.set(points, (sight = new Sight(geometry, points)));
  return sight;
}
