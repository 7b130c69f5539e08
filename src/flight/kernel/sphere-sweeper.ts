import { Point } from '../../core/kernel/point';
import { distanceToSurface, sweepSphere } from '../../geometry/kernel/client/scene';

/** A wider search for the nearest surface is slower, but is needed less often. */
const SEARCH_M: f64 = 4;
/** Covers the rounding of the geometry's 32-bit arithmetic. */
const ROUNDING_M = 1e-3;

/** Continuous collision detection for a sphere. It caches a ball of free space, inside which no sweep is needed. */
export class SphereSweeper {
  /** No surface lies within this distance of `anchor`. */
  clearanceM: f64 = 0;
  private readonly anchor: Point = new Point();

  constructor(
    start: Point,
    private readonly largestRadiusM: f64,
  ) {
    this.measure(start);
  }

  touches(from: Point, to: Point, radiusM: f64): bool {
    if (this.knownClear(from, to, radiusM)) return false;
    this.measure(to);
    return !this.knownClear(from, to, radiusM) && sweepSphere(from, to, radiusM);
  }

  private knownClear(from: Point, to: Point, radiusM: f64): bool {
    const roomM = this.clearanceM - radiusM - ROUNDING_M;
    return to.distanceTo(this.anchor) < roomM && from.distanceTo(this.anchor) < roomM;
  }

  private measure(point: Point): void {
    const searchM = this.largestRadiusM + SEARCH_M;
    this.anchor.copy(point);
    this.clearanceM = min(searchM, distanceToSurface(point, searchM));
  }
}
