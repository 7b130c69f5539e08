import { add, addScaled, distance, floorOf, lerp, scale, subtract, Vec } from '../../../src/core/kernel/vector';
import { CLOSE, OPEN, PROBED, SEEN, SOLID, SURVEYED } from '../../map/constants';
import { Briefing } from '../../core/kernel/briefing';
import { CellSet } from '../../map/kernel/cell-set';
import { Cell, iOf, jOf, kOf } from '../../core/kernel/grid';
import { NavigationGrid } from '../../map/kernel/navigation-grid';

/** Kept between the hull and an occupied voxel in tight space. */
const TIGHT_MARGIN_M = 0.45;

/** Whether a set holds any of the eight voxels around a voxel's lowest corner. */
function holdsAround(set: CellSet, corner: Cell): bool {
  const i = iOf(corner) - 1;
  const k = kOf(corner) - 1;
  return i64x2.extract_lane(v128.or(set.runs(i, jOf(corner) - 1, k, 2), set.runs(i, jOf(corner), k, 2)), 0) != 0;
}

/**
 * Collision checks against one drone's map, at two margins. Clear space can be flown at any speed. Tight space, down to
 * little more than the drone's radius, is flown slowly.
 */
export class ClearanceChecker {
  /** The flags that a clear node must have. A photographer needs more, since it cannot map a node as it comes near. */
  readonly known: i32;
  readonly knownTight: i32;
  readonly hasLidar: bool;
  readonly tightM: f64;

  constructor(
    readonly airspace: NavigationGrid,
    briefing: Briefing,
  ) {
    const hasLidar = briefing.spec.hasLidar;
    this.hasLidar = hasLidar;
    this.known = hasLidar ? OPEN : OPEN | SURVEYED;
    // The sparsest LiDAR finds a thin surface too late to stop for it.
    this.knownTight = OPEN | (hasLidar && !briefing.hasSparsestLidar ? SURVEYED : PROBED);
    this.tightM = min(briefing.spec.flight.radiusM + TIGHT_MARGIN_M, 0.9 * briefing.grid.cellM);
  }

  /** Of a node's flags. */
  meansClear(flags: i32): bool {
    return (flags & (this.known | CLOSE)) == this.known;
  }

  meansTight(flags: i32): bool {
    return (flags & (this.knownTight | SOLID)) == this.knownTight;
  }

  isUsableNode(node: i32): bool {
    return this.meansClear(this.airspace.nodes[node]) || this.meansTight(this.airspace.nodes[node]);
  }

  /** Whether the eight voxels around a voxel's lowest corner are known to be free. */
  fitsAtCorner(corner: Cell): bool {
    if (!this.isUnoccupiedCorner(corner)) return false;
    const grid = this.airspace.grid;
    for (let k = (kOf(corner) - 1) >> 1; k <= kOf(corner) >> 1; k++) {
      for (let j = (jOf(corner) - 1) >> 1; j <= jOf(corner) >> 1; j++) {
        for (let i = (iOf(corner) - 1) >> 1; i <= iOf(corner) >> 1; i++) {
          const flags: i32 = this.airspace.nodes[i + grid.nx * (j + grid.ny * k)];
          if ((flags & this.knownTight) != this.knownTight && !this.meansClear(flags)) return false;
        }
      }
    }
    return true;
  }

  /** Whether rays have crossed some of the eight voxels around a corner, and ended in none. */
  mayFitAtCorner(corner: Cell): bool {
    return this.isUnoccupiedCorner(corner) && holdsAround(this.airspace.map.free, corner);
  }

  isClear(position: Vec): bool {
    const airspace = this.airspace;
    const place = airspace.map.grid.inCells(position);
    const voxel = floorOf(place);
    // The outermost nodes are never open.
    if (!airspace.map.grid.holdsWithin(voxel, 1)) return false;
    const flags: i32 = airspace.nodes[airspace.grid.indexOf(i32x4.shr_s(voxel, 1))];
    return (
      (i32((flags & this.known) == this.known) & ~airspace.closeCorners.bitOf(floorOf(add(place, f32x4.splat(0.5))))) !=
      0
    );
  }

  isClearSegment(from: Vec, to: Vec): bool {
    const steps = this.stepsBetween(from, to, 0.7);
    const step = scale(subtract(to, from), 1.0 / steps);
    for (let i = 1; i <= steps; i++) if (!this.isClear(addScaled(from, step, i))) return false;
    return true;
  }

  /** A drone that is already too near a surface may leave it, but come no nearer. */
  isTightSegment(from: Vec, to: Vec): bool {
    const airspace = this.airspace;
    const steps = this.stepsBetween(from, to, 0.35);
    let neededM = min(this.tightM, airspace.clearanceM(from));
    for (let i = 1; i <= steps; i++) {
      const point = lerp(from, to, f64(i) / steps);
      if (!(airspace.flagsAt(point) & SEEN)) return false;
      const clearanceM = airspace.isClose(point) ? airspace.clearanceM(point) : this.tightM;
      if (clearanceM < neededM - 0.01 || (clearanceM == 0 && i > 3)) return false;
      neededM = min(this.tightM, max(neededM, clearanceM));
    }
    return true;
  }

  private stepsBetween(from: Vec, to: Vec, stepCells: f64): i32 {
    return max(1, i32(ceil(distance(from, to) / (stepCells * this.airspace.map.grid.cellM))));
  }

  private isUnoccupiedCorner(corner: Cell): bool {
    const map = this.airspace.map;
    return (
      map.grid.holds(corner) && map.grid.holds(i32x4.sub(corner, i32x4.splat(1))) && !holdsAround(map.occupied, corner)
    );
  }
}
