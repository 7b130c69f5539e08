import { liesInAny, OrientedBox } from '../../../src/core/kernel/box';
import { addScaled, cross, dot, length, normalize, scale, Vec, zero } from '../../../src/core/kernel/vector';
import { CLUTTER, FLAT } from '../constants';
import { Briefing } from '../../core/kernel/briefing';
import { Cell, Grid } from '../../core/kernel/grid';
import { GATHER_RADIUS_CELLS, LidarReturnStore, sideOf, SIDES } from './returns';
import { Target, TargetTable } from './targets';

/** Allows for gentle curves and for the rounding of stored returns. */
const THICKNESS_CELLS = 0.13;
const MAX_TRIALS = 12;
const MIN_FIT_POINTS = 6;
/** After this many returns from one side with no plane, a patch is clutter. */
const CLUTTER_RETURNS = 4;
const SETTLED = 255;
const BOX_MARGIN_M = 0.7;

/** Turns LiDAR returns into patches of surface: one for each node and the side that it faces. */
export class PatchFitter {
  private readonly grid: Grid;
  private readonly nodes: Grid;
  private readonly boxes: StaticArray<OrientedBox>;
  /** Its counters are the returns that a node has had from each side. */
  private readonly returns: LidarReturnStore;
  private readonly around: Vec[] = [];
  /** Of the last plane that was fitted. */
  private normal: Vec = zero();

  constructor(briefing: Briefing) {
    this.grid = briefing.grid;
    this.nodes = briefing.grid.coarsened(1);
    this.boxes = briefing.roster.boxes;
    this.returns = new LidarReturnStore(briefing.grid);
  }

  /** Takes a return in a voxel. `witness` is the unit vector back to the sensor. Returns a patch that is new to `targets`. */
  add(voxel: Cell, position: Vec, witness: Vec, targets: TargetTable): Target | null {
    const place = this.grid.inCells(position);
    const counter = this.returns.keep(voxel, place, sideOf(witness));
    const count = i32(load<u16>(counter)) + 1;
    if (count > SETTLED || !this.grid.holdsWithin(voxel, GATHER_RADIUS_CELLS)) return null;
    store<u16>(counter, count < CLUTTER_RETURNS ? count : SETTLED);
    if (!liesInAny(this.boxes, position, BOX_MARGIN_M)) return null;
    this.returns.gather(voxel, place, this.around);
    const share = this.around.length >= MIN_FIT_POINTS ? this.fitPlane() : 0;
    const flat = share >= 0.7;
    if (!flat && count < CLUTTER_RETURNS) return null;
    store<u16>(counter, SETTLED);
    const facing = share > 0 ? scale(this.normal, dot(this.normal, witness) < 0 ? -1 : 1) : witness;
    const normal = share >= 0.4 ? facing : normalize(addScaled(witness, facing, 0.5));
    const key = SIDES * this.nodes.indexOf(i32x4.shr_s(voxel, 1)) + sideOf(normal);
    return targets.find(key) ? null : targets.add(key, flat ? FLAT : CLUTTER, position, normal, witness);
  }

  /**
   * Finds the plane through the origin that holds most of `around`, and returns the share that it holds. It tries pairs
   * in a fixed order, as RANSAC would at random. Zero if the points lie on a line.
   */
  private fitPlane(): f64 {
    const points = this.around;
    const count = points.length;
    let mostHeld = 0;
    for (let trial = 0; trial < MAX_TRIALS && f64(mostHeld) < 0.85 * count; trial++) {
      const across = cross(points[(7 * trial) % count], points[(11 * trial + 1 + (count >> 2)) % count]);
      const area = length(across);
      if (area < 0.8) continue;
      let held = 0;
      for (let i = 0; i < count; i++) held += i32(abs(dot(points[i], across)) < THICKNESS_CELLS * area);
      if (held <= mostHeld) continue;
      mostHeld = held;
      this.normal = scale(across, 1 / area);
    }
    return f64(mostHeld) / count;
  }
}
