import {
  add,
  distance,
  floorOf,
  gatherWords,
  lerp,
  scale,
  splatX,
  splatY,
  splatZ,
  subtract,
  Vec,
  zero,
} from '../../../src/core/kernel/vector';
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

/** Four places along one axis, in whole half voxels, between 0 and `top`. */
function halvesAt(start: v128, stride: v128, counts: v128, top: v128): v128 {
  const place = f32x4.pmin(top, f32x4.pmax(zero(), f32x4.add(start, f32x4.mul(stride, counts))));
  return floorOf(f32x4.add(place, place));
}

function nearestCorner(halves: v128): v128 {
  return i32x4.shr_s(i32x4.add(halves, i32x4.splat(1)), 1);
}

/** 1 << (k & 31) in each lane. No instruction shifts lanes apart, so it picks the bytes from a table. */
function bitsOf(k: v128): v128 {
  const bit = i32x4.mul(v128.and(k, i32x4.splat(31)), i32x4.splat(0x01010101));
  return i8x16.swizzle(i32x4(0x08040201, 0x80402010, 0, 0), i8x16.sub(bit, i32x4.splat(0x18100800)));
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

  /** How many of the places `from` + n × `step` are clear in a row, from n = `first` on. It tests four at a time, up to `last` or a little further. */
  clearRun(from: Vec, step: Vec, first: i32, last: i32): i32 {
    const voxels = this.airspace.map.grid;
    const nodes = changetype<usize>(this.airspace.nodes);
    const corners = changetype<usize>(this.airspace.closeCorners.words);
    const start = voxels.inCells(from);
    const stride = scale(step, 1 / voxels.cellM);
    const known = i32x4.splat(this.known);
    const nx = i32x4.splat(voxels.nx);
    const ny = i32x4.splat(voxels.ny);
    // The outermost nodes are never open, so what lies beyond is moved onto them.
    const top = subtract(f32x4.convert_i32x4_s(voxels.counts), f32x4.splat(1));
    for (let n = first; n <= last; n += 4) {
      const counts = f32x4.add(f32x4.splat(f32(n)), f32x4(0, 1, 2, 3));
      const x = halvesAt(splatX(start), splatX(stride), counts, splatX(top));
      const y = halvesAt(splatY(start), splatY(stride), counts, splatY(top));
      const z = halvesAt(splatZ(start), splatZ(stride), counts, splatZ(top));
      const row = i32x4.add(i32x4.shr_s(y, 2), i32x4.mul(i32x4.shr_s(ny, 1), i32x4.shr_s(z, 2)));
      const node = i32x4.add(i32x4.shr_s(x, 2), i32x4.mul(i32x4.shr_s(nx, 1), row));
      const k = nearestCorner(z);
      const word = i32x4.add(
        nearestCorner(x),
        i32x4.mul(nx, i32x4.add(nearestCorner(y), i32x4.mul(ny, i32x4.shr_s(k, 5)))),
      );
      const unknown = i32x4.ne(v128.and(gatherWords(nodes, node), known), known);
      const columns = gatherWords(corners, i32x4.shl(word, 2));
      const close = i32x4.ne(v128.and(columns, bitsOf(k)), zero());
      const blocked = i32x4.bitmask(v128.or(unknown, close));
      if (blocked != 0) return n + ctz(blocked) - first;
    }
    return last + 1 - first;
  }

  isClearSegment(from: Vec, to: Vec): bool {
    const steps = this.stepsBetween(from, to, 0.7);
    return this.clearRun(from, scale(subtract(to, from), 1.0 / steps), 1, steps) >= steps;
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
