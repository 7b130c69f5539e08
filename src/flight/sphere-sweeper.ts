import { distance, type Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';

/** A wider search for the nearest surface is slower, but is needed less often. */
const SEARCH_M = 4;
/** Covers the rounding of the geometry's 32-bit arithmetic. */
const ROUNDING_M = 1e-3;

/** Continuous collision detection for a sphere. It caches a ball of free space, inside which no sweep is needed. */
export class SphereSweeper {
  /** No surface lies within this distance of `anchor`. */
  clearanceM = 0;
  private anchor: Vec3;

  constructor(
    geometry: Geometry,
    start: Vec3,
    private readonly largestRadiusM: number,
  ) {
    this.anchor = start;
    this.measure(geometry, start);
  }

  touches(geometry: Geometry, from: Vec3, to: Vec3, radiusM: number): boolean {
    if (this.knownClear(from, to, radiusM)) return false;
    this.measure(geometry, to);
    return !this.knownClear(from, to, radiusM) && geometry.sweepSphere(from, to, radiusM);
  }

  private knownClear(from: Vec3, to: Vec3, radiusM: number): boolean {
    const roomM = this.clearanceM - radiusM - ROUNDING_M;
    return distance(to, this.anchor) < roomM && distance(from, this.anchor) < roomM;
  }

  private measure(geometry: Geometry, point: Vec3): void {
    const searchM = this.largestRadiusM + SEARCH_M;
    this.anchor = point;
    this.clearanceM = Math.min(searchM, geometry.distanceToSurface(point, searchM));
  }
}
