import { distance, lerp, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { NavigationGrid } from '../map/navigation-grid.js';
import { CostField } from '../navigation/cost-field.js';
import { FreeSpace } from './free-space.js';

/** The start of a way through a drone's map. */
export interface Route {
  /** The place to fly straight to. */
  readonly waypoint: Vec3;
  /** Of the whole way. */
  readonly lengthM: number;
}

const REFRESH_S = 2;
/** A waypoint is no farther than this, in voxels, unless the whole way is straight. */
const SIGHT_CELLS = 18;
/** A way's length is measured through one in so many of its points, which smooths the lattice's steps. */
const SMOOTHING = 3;

/** The ways from a drone to any place on its map. One flood serves them all. Nothing flies them. */
export class RouteMap {
  readonly freeSpace: FreeSpace;
  private readonly field: CostField;
  private readonly sightM: number;
  private position: Vec3 = [0, 0, 0];
  private floodedAtS = -Infinity;
  /** Whether the drone can fly straight to a point of the field, for those that have been asked in this tick. */
  private readonly inSight = new Map<number, boolean>();

  constructor(airspace: NavigationGrid, briefing: Briefing) {
    this.freeSpace = new FreeSpace(airspace, briefing);
    this.field = new CostField(airspace, briefing);
    this.sightM = SIGHT_CELLS * airspace.map.cellM;
  }

  /** Call once a tick. */
  update({ odometry, timeS }: Percept): void {
    const position = (this.position = odometry.position);
    if (this.inSight.size > 0) this.inSight.clear();
    if (timeS - this.floodedAtS < REFRESH_S - 0.01) return;
    this.floodedAtS = timeS;
    this.field.flood(position, (place) => this.freeSpace.joins(position, place));
  }

  /** Null if the map holds no way. An explorer's may lead through space that it has yet to map. */
  routeTo(goal: Vec3): Route | null {
    const { field, freeSpace, position, sightM } = this;
    const rangeM = distance(position, goal);
    const near = rangeM <= sightM;
    if (near && freeSpace.joins(position, goal)) return { waypoint: goal, lengthM: rangeM };
    const end = field.pointNear(goal);
    if (end < 0) return null;
    if (!near && field.isDirect(end) && freeSpace.joins(position, lerp(position, goal, sightM / rangeM))) {
      return { waypoint: goal, lengthM: rangeM };
    }
    const points = field.wayBack(end);
    let [from, lengthM] = [goal, 0];
    for (let i = 0; i < points.length; i++) {
      const place = field.placeOf(points[i]);
      const apartM = distance(position, place);
      if (i === points.length - 1 || (apartM <= sightM && this.sees(points[i], place))) {
        return { waypoint: place, lengthM: lengthM + distance(from, place) + apartM };
      }
      if (i % SMOOTHING === SMOOTHING - 1) [from, lengthM] = [place, lengthM + distance(from, place)];
    }
    return null;
  }

  private sees(point: number, place: Vec3): boolean {
    let sees = this.inSight.get(point);
    if (sees === undefined) this.inSight.set(point, (sees = this.freeSpace.joins(this.position, place)));
    return sees;
  }
}
