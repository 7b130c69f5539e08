import { distance, lerp, type Vec3 } from '../../src/core/vector.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { CellSet } from '../map/cell-set.js';
import { CLOSE, OPEN, PROBED, SEEN, SOLID, SURVEYED, type NavigationGrid } from '../map/navigation-grid.js';

/** The least height of flight, which keeps the camera off the ground. */
export const MIN_HEIGHT_M = 0.8;
/** Beyond the drone's radius, in a tight passage. */
const TIGHT_MARGIN_M = 0.45;

/** Whether a set holds any of the eight voxels around the lowest corner of voxel (i, j, k). */
function holdsAroundCorner(set: CellSet, i: number, j: number, k: number): boolean {
  const near = set.run(i, j, k - 1, 2) | set.run(i - 1, j, k - 1, 2);
  return (near | set.run(i, j - 1, k - 1, 2) | set.run(i - 1, j - 1, k - 1, 2)) !== 0;
}

/**
 * Collision checks against one drone's map, at two margins. Clear space can be flown at any speed. Tight space, down to
 * little more than the drone's radius, is flown slowly.
 */
export class ClearanceChecker {
  /** The flags that a clear node must have. A photographer needs more, since it cannot map a node as it comes near. */
  readonly known: number;
  readonly hasLidar: boolean;
  private readonly knownTight: number;
  private readonly tightM: number;

  constructor(
    readonly airspace: NavigationGrid,
    briefing: Briefing,
  ) {
    const spec = ownSpec(briefing);
    this.hasLidar = spec.lidar !== null;
    this.known = spec.lidar ? OPEN : OPEN | SURVEYED;
    // The sparsest LiDAR finds a thin surface too late to stop for it.
    this.knownTight = OPEN | (spec.lidar && briefing.profile !== 'fast' ? SURVEYED : PROBED);
    this.tightM = Math.min(spec.flight.radiusM + TIGHT_MARGIN_M, 0.9 * airspace.map.grid.cellM);
  }

  isClearNode(node: number): boolean {
    return this.meansClear(this.airspace.nodes[node]);
  }

  isTightNode(node: number): boolean {
    return this.meansTight(this.airspace.nodes[node]);
  }

  /** Of a node's flags. */
  meansClear(flags: number): boolean {
    return (flags & (this.known | CLOSE)) === this.known;
  }

  meansTight(flags: number): boolean {
    return (flags & (this.knownTight | SOLID)) === this.knownTight;
  }

  /** Whether the eight voxels around the lowest corner of voxel (i, j, k) are known to be free. */
  fitsAtCorner(i: number, j: number, k: number): boolean {
    const { nodes, grid } = this.airspace;
    if (!this.isUnoccupiedCorner(i, j, k)) return false;
    for (let z = (k - 1) >> 1; z <= k >> 1; z++) {
      for (let y = (j - 1) >> 1; y <= j >> 1; y++) {
        for (let x = (i - 1) >> 1; x <= i >> 1; x++) {
          const node = x + grid.nx * (y + grid.ny * z);
          if ((nodes[node] & this.knownTight) !== this.knownTight && !this.isClearNode(node)) return false;
        }
      }
    }
    return true;
  }

  /** Whether rays have crossed some of the eight voxels around a corner, and ended in none. */
  mayFitAtCorner(i: number, j: number, k: number): boolean {
    return this.isUnoccupiedCorner(i, j, k) && holdsAroundCorner(this.airspace.map.free, i, j, k);
  }

  private isUnoccupiedCorner(i: number, j: number, k: number): boolean {
    const { grid, occupied } = this.airspace.map;
    if (Math.min(i, j, k) < 1 || i >= grid.nx || j >= grid.ny || k >= grid.nz) return false;
    return !holdsAroundCorner(occupied, i, j, k);
  }

  isClear(x: number, y: number, z: number): boolean {
    return (this.airspace.flagsAt(x, y, z) & this.known) === this.known && !this.airspace.isClose(x, y, z);
  }

  isClearSegment(from: Vec3, to: Vec3): boolean {
    const steps = Math.ceil(distance(from, to) / (0.7 * this.airspace.map.grid.cellM)) || 1;
    const dx = (to[0] - from[0]) / steps;
    const dy = (to[1] - from[1]) / steps;
    const dz = (to[2] - from[2]) / steps;
    for (let i = 1; i <= steps; i++) {
      if (!this.isClear(from[0] + dx * i, from[1] + dy * i, from[2] + dz * i)) return false;
    }
    return true;
  }

  /** A drone that is already too near a surface may leave it, but come no nearer. */
  isTightSegment(from: Vec3, to: Vec3): boolean {
    const { airspace } = this;
    const steps = Math.ceil(distance(from, to) / (0.35 * airspace.map.grid.cellM)) || 1;
    let neededM = Math.min(this.tightM, airspace.clearanceM(from));
    for (let i = 1; i <= steps; i++) {
      const point = lerp(from, to, i / steps);
      if (!(airspace.flagsAt(point[0], point[1], point[2]) & SEEN)) return false;
      const clearanceM = airspace.isClose(point[0], point[1], point[2]) ? airspace.clearanceM(point) : this.tightM;
      if (clearanceM < neededM - 0.01 || (clearanceM === 0 && i > 3)) return false;
      neededM = Math.min(this.tightM, Math.max(neededM, clearanceM));
    }
    return true;
  }
}
