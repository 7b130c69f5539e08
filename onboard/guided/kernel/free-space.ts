import { cosOf, PI, sinOf, turnOf } from '../../../src/core/kernel/scalar';
import { addScaled, length, scale, subtract, vec, Vec, zOf } from '../../../src/core/kernel/vector';
import { ClearanceChecker } from '../../control/kernel/clearance';
import { MIN_HEIGHT_M } from '../../core/limits';
import { CLOSE, SEEN, SOLID } from '../../map/constants';
import { NavigationGrid } from '../../map/kernel/navigation-grid';

/** Between the samples of a line, in voxels. */
const STEP_CELLS = 0.5;
/** A drone that finds itself where it may not fly can leave for a place this many samples away. */
const ESCAPE_STEPS = 6;
const SHUT_IN_M: f64 = 4;
const WAYS_OUT = 8;

/** Measures the free space along straight lines, by the same tests as the autopilot's paths. */
export class FreeSpace {
  /** How far the line of the last `reach` led through clear space, which can be flown at any speed. */
  clearM: f64 = 0;
  private readonly airspace: NavigationGrid;
  private readonly stepM: f64;

  constructor(readonly checker: ClearanceChecker) {
    this.airspace = checker.airspace;
    this.stepM = STEP_CELLS * checker.airspace.map.grid.cellM;
  }

  /** Whether the drone may be at a place. */
  isPassable(place: Vec): bool {
    return this.checker.isClear(place) || this.isTight(place);
  }

  /** How far a unit direction leads through space that the map shows to be safe, up to `maxM`. */
  reach(from: Vec, direction: Vec, maxM: f64): f64 {
    const endM = zOf(direction) < -1e-3 ? min(maxM, max(0, zOf(from) - 0.9 * MIN_HEIGHT_M) / -zOf(direction)) : maxM;
    const stepM = this.stepM;
    const steps = i32(ceil(endM / stepM));
    const step = scale(direction, stepM);
    let taken = this.checker.clearRun(from, step, 1, steps);
    this.clearM = min(endM, stepM * taken);
    while (taken < steps) {
      const passed = this.isTight(addScaled(from, step, taken + 1)) ? 1 : taken == 0 ? this.escapeSteps(from, step) : 0;
      if (passed == 0) return stepM * taken;
      taken += passed;
      taken += this.checker.clearRun(from, step, taken + 1, max(taken, steps));
    }
    return endM;
  }

  /** Whether the drone may fly straight from one place to another. */
  joins(from: Vec, to: Vec): bool {
    const offset = subtract(to, from);
    const lengthM = length(offset);
    const neededM = lengthM - this.stepM;
    return neededM <= 0 || this.reach(from, scale(offset, 1 / lengthM), neededM) >= neededM;
  }

  /** Whether no level line, nor the one straight up, leads a few metres from a place. */
  isShutIn(from: Vec): bool {
    if (this.reach(from, vec(0, 0, 1), SHUT_IN_M) >= SHUT_IN_M) return false;
    for (let way = 0; way < WAYS_OUT; way++) {
      const turn = turnOf((2 * PI * way) / WAYS_OUT);
      if (this.reach(from, vec(cosOf(turn), sinOf(turn), 0), SHUT_IN_M) >= SHUT_IN_M) return false;
    }
    return true;
  }

  private isTight(place: Vec): bool {
    const airspace = this.airspace;
    const node = airspace.grid.indexAt(place);
    if (node < 0 || !this.checker.isUsableNode(node)) return false;
    return !airspace.isClose(place) || airspace.clearanceM(place) >= this.checker.tightM;
  }

  /**
   * The map may grow around a drone, or the wind push it. It can then leave through space that rays have crossed, if it
   * comes no nearer to a surface. Returns the steps to the first place where it may be, or 0.
   */
  private escapeSteps(from: Vec, stride: Vec): i32 {
    if (this.isPassable(from)) return 0;
    const airspace = this.airspace;
    const tightM = this.checker.tightM;
    // Beside a mapped surface lie the parts of it that no ray has met yet.
    const shunned = (CLOSE | SOLID) & ~airspace.flagsAt(from);
    let neededM = min(tightM, airspace.clearanceM(from));
    for (let step = 1; step <= ESCAPE_STEPS; step++) {
      const place = addScaled(from, stride, step);
      if (this.isPassable(place)) return step;
      if ((airspace.flagsAt(place) & (SEEN | shunned)) != SEEN) break;
      const clearanceM = airspace.clearanceM(place);
      if (clearanceM == 0 || clearanceM < neededM - 0.01) break;
      neededM = min(tightM, max(neededM, clearanceM));
    }
    return 0;
  }
}
