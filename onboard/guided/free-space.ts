import type { Vec3 } from '../../src/core/vector.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import { cellAt } from '../map/grid.js';
import { SEEN, type NavigationGrid } from '../map/navigation-grid.js';
import { ClearanceChecker, MIN_HEIGHT_M } from '../navigation/clearance.js';

/** Between the samples of a line, in voxels. */
const STEP_CELLS = 0.5;
/** Kept between the hull and an occupied voxel in tight space. */
const TIGHT_MARGIN_M = 0.45;
/** A drone that finds itself where it may not fly can leave for a place this near, in voxels. */
const ESCAPE_CELLS = 3;
const SHUT_IN_M = 4;
const WAYS_OUT: readonly Vec3[] = [
  [0, 0, 1],
  ...Array.from({ length: 8 }, (_, i): Vec3 => [Math.cos((i * Math.PI) / 4), Math.sin((i * Math.PI) / 4), 0]),
];

/** How far a line leads through space that a drone's map shows to be safe. */
export interface Reach {
  /** Through clear space, which can be flown at any speed. */
  readonly clearM: number;
  /** Through tight space too, which is flown slowly. */
  readonly passableM: number;
}

/** Measures the free space along straight lines, by the same tests as the autopilot's paths. */
export class FreeSpace {
  readonly checker: ClearanceChecker;
  private readonly tightM: number;

  constructor(
    private readonly airspace: NavigationGrid,
    briefing: Briefing,
  ) {
    this.checker = new ClearanceChecker(airspace, briefing);
    this.tightM = Math.min(ownSpec(briefing).flight.radiusM + TIGHT_MARGIN_M, 0.9 * airspace.map.cellM);
  }

  /** Whether the drone may be at a place. */
  isPassable(x: number, y: number, z: number): boolean {
    return this.checker.isClear(x, y, z) || this.isTight(x, y, z);
  }

  /** Along a unit direction, up to `maxM`. */
  reach(from: Vec3, dx: number, dy: number, dz: number, maxM: number): Reach {
    const { checker } = this;
    const stepM = STEP_CELLS * this.airspace.map.cellM;
    const endM = dz < -1e-3 ? Math.min(maxM, Math.max(0, from[2] - 0.9 * MIN_HEIGHT_M) / -dz) : maxM;
    let clearM = -1;
    let reachedM = 0;
    while (reachedM < endM) {
      const alongM = reachedM + stepM;
      const x = from[0] + dx * alongM;
      const y = from[1] + dy * alongM;
      const z = from[2] + dz * alongM;
      if (checker.isClear(x, y, z)) {
        reachedM = alongM;
        continue;
      }
      if (clearM < 0) clearM = reachedM;
      const nextM = this.isTight(x, y, z) ? alongM : reachedM === 0 ? this.escapeM(from, dx, dy, dz) : 0;
      if (nextM === 0) return { clearM, passableM: reachedM };
      reachedM = nextM;
    }
    return { clearM: clearM < 0 ? endM : clearM, passableM: endM };
  }

  /** Whether the drone may fly straight from one place to another. */
  joins(from: Vec3, to: Vec3): boolean {
    const [x, y, z] = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
    const lengthM = Math.sqrt(x * x + y * y + z * z);
    const slackM = STEP_CELLS * this.airspace.map.cellM;
    if (lengthM <= slackM) return true;
    return this.reach(from, x / lengthM, y / lengthM, z / lengthM, lengthM - slackM).passableM >= lengthM - slackM;
  }

  /** Whether no level line, nor the one straight up, leads a few metres from a place. */
  isShutIn(from: Vec3): boolean {
    return WAYS_OUT.every(([x, y, z]) => this.reach(from, x, y, z, SHUT_IN_M).passableM < SHUT_IN_M);
  }

  private isTight(x: number, y: number, z: number): boolean {
    const { airspace, checker } = this;
    const node = cellAt(airspace.grid, x, y, z);
    if (node < 0 || !(checker.isTightNode(node) || checker.isClearNode(node))) return false;
    return !airspace.isClose(x, y, z) || airspace.clearanceM([x, y, z]) >= this.tightM;
  }

  /**
   * The map may grow around a drone, or the wind push it. It can then leave through space that rays have crossed, if it
   * comes no nearer to a surface. Returns the distance to the first place where it may be, or 0.
   */
  private escapeM(from: Vec3, dx: number, dy: number, dz: number): number {
    if (this.isPassable(from[0], from[1], from[2])) return 0;
    const { airspace } = this;
    const { cellM } = airspace.map;
    let neededM = Math.min(this.tightM, airspace.clearanceM(from));
    for (let alongM = STEP_CELLS * cellM; alongM <= ESCAPE_CELLS * cellM; alongM += STEP_CELLS * cellM) {
      const place: Vec3 = [from[0] + dx * alongM, from[1] + dy * alongM, from[2] + dz * alongM];
      if (this.isPassable(place[0], place[1], place[2])) return alongM;
      const clearanceM = airspace.clearanceM(place);
      if (!(airspace.flagsAt(place[0], place[1], place[2]) & SEEN) || clearanceM === 0 || clearanceM < neededM - 0.01)
        break;
      neededM = Math.min(this.tightM, Math.max(neededM, clearanceM));
    }
    return 0;
  }
}
