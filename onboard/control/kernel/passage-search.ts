import { Ranking } from '../../../src/core/kernel/lists';
import { add, distance, Vec, zero } from '../../../src/core/kernel/vector';
import { Cell, Grid, iOf, jOf, kOf } from '../../core/kernel/grid';
import { ClearanceChecker } from './clearance';
import { HEURISTIC_WEIGHT } from './node-search';
import { SearchRecords } from './search-records';

/** What `search` gives if there is no end within reach, and if it was allowed too few corners to tell. */
export const ENCLOSED = -1;
const UNDECIDED = -2;

/**
 * A* on the corners of the voxels. The nodes are too coarse for a ramp or a doorway that does not line up with them. A
 * corner has the index of the voxel whose lowest corner it is.
 */
export class PassageSearch {
  readonly records: SearchRecords;
  /** The corners that the last search went through. */
  readonly expanded: i32[] = [];
  private readonly grid: Grid;
  private readonly around: i32[] = [];
  private readonly nearestFirst: Ranking = new Ranking();
  /** Of the present search: where it heads, in cells. */
  private aim: Vec = zero();
  private glimpsed: bool = false;

  constructor(private readonly clearance: ClearanceChecker) {
    this.grid = clearance.airspace.map.grid;
    this.records = new SearchRecords(clearance.airspace.map.grid.count);
  }

  positionOf(corner: i32): Vec {
    return this.grid.cornerOf(this.grid.cellOf(corner));
  }

  /** The node that holds a corner's voxel. */
  nodeOf(corner: i32): i32 {
    return this.clearance.airspace.grid.indexOf(i32x4.shr_s(this.grid.cellOf(corner), 1));
  }

  /** The nearest corner at which the drone fits, and that a straight, safe line joins to a position. Else −1. */
  cornerNear(position: Vec): i32 {
    const grid = this.grid;
    const corners = grid.listAround(add(position, f32x4.splat(f32(grid.cellM / 2))), grid.cellM, this.around);
    const ranking = this.nearestFirst;
    ranking.clear();
    for (let i = 0; i < corners.length; i++) {
      if (this.clearance.fitsAtCorner(grid.cellOf(corners[i])))
        ranking.add(corners[i], distance(this.positionOf(corners[i]), position));
    }
    for (let i = 0; i < ranking.length; i++)
      if (this.clearance.isTightSegment(position, this.positionOf(ranking[i]))) return ranking[i];
    return -1;
  }

  /**
   * Searches along the axes, towards a place, for the corner `end`, or for the centre of a node in `reached`. Returns the
   * corner that it found. With `glimpsed`, it also passes corners that rays have crossed, but that are not yet known to be safe.
   */
  search(start: i32, towards: Vec, end: i32, reached: SearchRecords | null, maxCorners: i32, glimpsed: bool): i32 {
    const records = this.records;
    this.aim = this.grid.inCells(towards);
    this.glimpsed = glimpsed;
    this.expanded.length = 0;
    records.begin();
    this.reach(this.grid.cellOf(start), -1);
    while (this.expanded.length < maxCorners) {
      if (records.queue.length == 0) return ENCLOSED;
      const corner = records.queue.pop();
      const cell = this.grid.cellOf(corner);
      this.expanded.push(corner);
      if (corner == end || (reached && iOf(cell) & jOf(cell) & kOf(cell) & 1 && reached.isReached(this.nodeOf(corner))))
        return corner;
      for (let side = -1; side <= 1; side += 2) {
        this.reach(i32x4.add(cell, i32x4(side, 0, 0, 0)), corner);
        this.reach(i32x4.add(cell, i32x4(0, side, 0, 0)), corner);
        this.reach(i32x4.add(cell, i32x4(0, 0, side, 0)), corner);
      }
    }
    return UNDECIDED;
  }

  private reach(cell: Cell, parent: i32): void {
    const records = this.records;
    const corner = this.grid.indexOf(cell);
    if (!this.grid.holds(cell) || records.isReached(corner)) return;
    const steps: f32 = parent < 0 ? 0 : records.costOf(parent) + 1;
    records.reach(corner, steps, parent);
    if (!this.clearance.fitsAtCorner(cell) && !(this.glimpsed && this.clearance.mayFitAtCorner(cell))) return;
    records.queue.push(corner, steps + HEURISTIC_WEIGHT * distance(f32x4.convert_i32x4_s(cell), this.aim));
  }
}
