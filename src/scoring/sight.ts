import type { Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';

/** The first surface on the ray to a point must lie this close to it. */
export const SURFACE_TOLERANCE_M = 0.025;

/** Shadows kept for each point. */
const SLOTS = 4;
/** A shadow is the inward normals of its three sides, the normal of its triangle, and two heights. */
const SHADOW_FLOATS = 14;
const BASE_NORMAL = 9;
const LEAST_HEIGHT = 12;
const MOST_HEIGHT = 13;
/** Several times the error of a 32-bit ray, for each metre of its coordinates and length. */
const ROUNDING = 4e-6;
const LONG_RAY_M = 100;

const start: [number, number, number] = [NaN, NaN, NaN];
const direction: [number, number, number] = [NaN, NaN, NaN];
const corners = new Float64Array(9);
const normals = new Float64Array(12);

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
  private readonly shadows: Float32Array;
  private readonly counts: Uint8Array;
  /** For each point, the slot that last hid it. */
  private readonly latest: Uint8Array;

  constructor(
    readonly geometry: Geometry,
    private readonly positions: Float32Array,
  ) {
    const points = positions.length / 3;
    this.shadows = new Float32Array(points * SLOTS * SHADOW_FLOATS);
    this.counts = new Uint8Array(points);
    this.latest = new Uint8Array(points);
  }

  /** True only if a camera at (x, y, z) from the point cannot see it. False means that it may. */
  knownHidden(point: number, x: number, y: number, z: number): boolean {
    const count = this.counts[point];
    if (count === 0) return false;
    const { shadows } = this;
    const distanceM = norm(x, y, z);
    for (let tried = 0, slot = this.latest[point]; tried < count; tried++, slot = slot === 0 ? count - 1 : slot - 1) {
      const at = (slot * this.counts.length + point) * SHADOW_FLOATS;
      if (
        shadows[at] * x + shadows[at + 1] * y + shadows[at + 2] * z <= distanceM ||
        shadows[at + 3] * x + shadows[at + 4] * y + shadows[at + 5] * z <= distanceM ||
        shadows[at + 6] * x + shadows[at + 7] * y + shadows[at + 8] * z <= distanceM
      ) {
        continue;
      }
      const base = at + BASE_NORMAL;
      const heightM = shadows[base] * x + shadows[base + 1] * y + shadows[base + 2] * z;
      // The camera is beyond the triangle, and the ray meets that further from the point than the tolerance.
      if (
        heightM > shadows[at + MOST_HEIGHT] &&
        shadows[at + LEAST_HEIGHT] * distanceM > SURFACE_TOLERANCE_M * heightM
      ) {
        this.latest[point] = slot;
        return true;
      }
    }
    return false;
  }

  /** Whether a camera sees a point. `likelyHidden` only chooses which ray is cast first. */
  sees(origin: Vec3, point: number, likelyHidden: boolean): boolean {
    const x = origin[0] - this.positions[3 * point];
    const y = origin[1] - this.positions[3 * point + 1];
    const z = origin[2] - this.positions[3 * point + 2];
    const shadowFirst = likelyHidden && this.counts[point] > 0;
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
    const { positions, shadows } = this;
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

    const count = this.counts[point];
    const slot = count < SLOTS ? count : (this.latest[point] + 1) % SLOTS;
    const at = (slot * this.counts.length + point) * SHADOW_FLOATS;
    // With sides this long, `side · d > |d|` means that d is inside by an angle that puts it `errorM` from the edge.
    const sideLength = Math.max(heightM, SURFACE_TOLERANCE_M) / errorM;
    for (let plane = 0; plane <= BASE_NORMAL; plane += 3) {
      const k = (Math.sign(volume) * (plane < BASE_NORMAL ? sideLength : 1)) / normAt(plane);
      for (let i = plane; i < plane + 3; i++) shadows[at + i] = k * normals[i];
    }
    shadows[at + LEAST_HEIGHT] = heightM - errorM;
    shadows[at + MOST_HEIGHT] = heightM + errorM;
    this.counts[point] = Math.min(SLOTS, count + 1);
    this.latest[point] = slot;
    return true;
  }
}

const built = new WeakMap<Float32Array, Sight>();

/** One for each list of points, shared by all missions of this thread. */
export function sightOf(geometry: Geometry, positions: Float32Array): Sight {
  let sight = built.get(positions);
  if (sight?.geometry !== geometry) built.set(positions, (sight = new Sight(geometry, positions)));
  return sight;
}
