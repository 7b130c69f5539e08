import { distance, lerp, Vec, zero } from '../../../src/core/kernel/vector';
import { Percept } from '../../../src/protocol/kernel/percept';
import { Cell } from '../../core/kernel/grid';
import { CostField } from './cost-field';
import { FreeSpace } from './free-space';

const REFRESH_S = 1.99;
/** A waypoint is no farther than this, in voxels, unless the whole way is straight. */
const SIGHT_CELLS: f64 = 18;
/** A way's length is measured through one in so many of its points, which smooths the lattice's steps. */
const SMOOTHING = 3;

/** The start of a way through a drone's map. */
export class Route {
  /** The place to fly straight to. */
  waypoint: Vec = zero();
  /** Of the whole way. */
  lengthM: f64 = 0;

  set(waypoint: Vec, lengthM: f64): Route {
    this.waypoint = waypoint;
    this.lengthM = lengthM;
    return this;
  }
}

/** The ways from a drone to any place on its map. One flood serves them all. Nothing flies them. */
export class RouteMap {
  private position: Vec = zero();
  private readonly field: CostField;
  private readonly sightM: f64;
  private floodedAtS: f64 = -Infinity;
  /** For each point of the field: twice the last tick in which it was asked, plus 1 if the drone could fly straight to it. */
  private readonly inSight: StaticArray<i32>;
  private tick: i32 = 0;
  private readonly way: Cell[] = [];
  private readonly route: Route = new Route();

  constructor(readonly freeSpace: FreeSpace) {
    const field = new CostField(freeSpace);
    this.field = field;
    this.sightM = SIGHT_CELLS * freeSpace.checker.airspace.map.grid.cellM;
    this.inSight = new StaticArray<i32>(field.lattice.count);
  }

  /** Call once a tick. */
  update(percept: Percept): void {
    this.position = percept.odometry.position;
    this.tick++;
    if (percept.timeS - this.floodedAtS < REFRESH_S) return;
    this.floodedAtS = percept.timeS;
    this.field.flood(this.position);
  }

  /** Null if the map holds no way. An explorer's may lead through space that it has yet to map. It holds until the next call. */
  routeTo(goal: Vec): Route | null {
    const field = this.field;
    const position = this.position;
    const rangeM = distance(position, goal);
    const near = rangeM <= this.sightM;
    if (near && this.freeSpace.joins(position, goal)) return this.route.set(goal, rangeM);
    const end = field.pointNear(goal);
    if (end < 0) return null;
    if (!near && field.isDirect(end) && this.freeSpace.joins(position, lerp(position, goal, this.sightM / rangeM))) {
      return this.route.set(goal, rangeM);
    }
    const way = field.wayBack(end, this.way);
    let from = goal;
    let lengthM: f64 = 0;
    for (let i = 0; i < way.length; i++) {
      const place = field.lattice.centerOf(way[i]);
      const apartM = distance(position, place);
      if (i == way.length - 1 || (apartM <= this.sightM && this.sees(way[i], place))) {
        return this.route.set(place, lengthM + distance(from, place) + apartM);
      }
      if (i % SMOOTHING < SMOOTHING - 1) continue;
      lengthM += distance(from, place);
      from = place;
    }
    return null;
  }

  private sees(cell: Cell, place: Vec): bool {
    const point = this.field.lattice.indexOf(cell);
    if (this.inSight[point] >> 1 != this.tick)
      this.inSight[point] = 2 * this.tick + i32(this.freeSpace.joins(this.position, place));
    return (this.inSight[point] & 1) == 1;
  }
}
