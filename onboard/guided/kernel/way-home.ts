import { copyList } from '../../../src/core/kernel/lists';
import { clamp } from '../../../src/core/kernel/scalar';
import { add, distance, lerp, normalize, subtract, vec, Vec, zero } from '../../../src/core/kernel/vector';
import { hasTakenOff } from '../../control/kernel/collision-avoidance';
import { Path, PathPlanner } from '../../control/kernel/path-planner';
import { tightFactorOf } from '../../core/limits';
import { WorldModel } from '../../team/kernel/world-model';
import { FreeSpace } from './free-space';

const CRUMB_M: f64 = 1;
/** A link is weakest where it was lost, so the way leads this many crumbs further in. */
const LINKED_CRUMBS = 3;
/** A shorter way is searched for more often as the time to spare runs out, and not at all for a way this short. */
const LEAST_SEARCH_PERIOD_S = 1.5;
const MOST_SEARCH_PERIOD_S: f64 = 10;
const SHORT_M: f64 = 10;
const SEARCH_NODES = 6000;
/** A waypoint is passed within this distance. */
const PASSED_M = 0.7;
/** A link through a lattice may hold at one place only, so one whose line the map shows blocked counts as this much further. */
const DOUBTFUL_M: f64 = 25;
/** A place that turned out to have no link, or no way to it, is left out with all that is this near. */
const BAD_SPOT_M: f64 = 4;
/** The share of its top speed that a drone averages among structures. */
const CRUISE_SHARE = 0.6;
/** Allowed for the part of the way that is not mapped, for each metre that it would be in a straight line. */
const UNKNOWN_DETOUR: f64 = 2;

/**
 * Keeps a way to a place where some drone has had a link to the station. It is at worst the way that the drone came, and
 * a search of the map shortens it every few seconds. Nothing flies it.
 */
export class WayHome {
  /** Whether the way ends at such a place, and not at the edge of the map. */
  known: bool = false;
  private position: Vec = zero();
  /** The last place from which the drone was on its way. */
  private crumb: Vec;
  private readonly station: Vec;
  /** From the end of the way to the next place to fly to. */
  private readonly route: Vec[] = [];
  private readonly planner: PathPlanner;
  private readonly badSpots: Vec[] = [];
  private wasLinked: bool = false;
  private airborne: bool = false;
  private searchedAtS: f64 = -Infinity;

  constructor(
    private readonly world: WorldModel,
    private readonly freeSpace: FreeSpace,
  ) {
    this.planner = new PathPlanner(freeSpace.checker);
    this.crumb = world.briefing.spec.start.rounded;
    this.station = world.briefing.roster.station.position.rounded;
  }

  /** The place to fly straight to. With no way, where the drone is. */
  get next(): Vec {
    return this.route.length > 0 ? this.route[this.route.length - 1] : this.position;
  }

  /** The time of the flight, with no reserve. */
  get travelS(): f64 {
    const unknownM = this.known ? 0 : distance(this.route.length > 0 ? this.route[0] : this.position, this.station);
    return (
      (this.lengthM(this.route) + UNKNOWN_DETOUR * unknownM) / (CRUISE_SHARE * this.world.briefing.envelope.topSpeedMps)
    );
  }

  /** Call once a tick. */
  update(): void {
    const percept = this.world.briefing.percept;
    this.position = percept.odometry.position;
    if (hasTakenOff(this.world.briefing, this.position)) this.airborne = true;
    if (this.airborne) this.planner.extendTrail(this.position);
    if (percept.stationLinked) this.noteLink();
    else {
      if (this.route.length > 0) this.follow();
      this.searchIfDue(percept.timeS, percept.timeLeftS);
    }
    this.wasLinked = percept.stationLinked != 0;
  }

  private noteLink(): void {
    const route = this.route;
    if (this.wasLinked && distance(this.crumb, this.position) < CRUMB_M) return;
    this.crumb = this.position;
    const kept = this.wasLinked ? min(route.length, LINKED_CRUMBS - 1) : 0;
    for (let i = 0; i < kept; i++) route[i] = route[route.length - kept + i];
    route.length = kept;
    route.push(this.position);
    this.known = true;
    if (route.length == LINKED_CRUMBS) this.world.noteLink(this.position, route[1]);
  }

  /** Adds a waypoint when the drone strays out of the next one's sight, and drops those that it can skip. */
  private follow(): void {
    const route = this.route;
    const position = this.position;
    if (distance(this.crumb, position) >= CRUMB_M) {
      if (distance(position, this.next) > distance(this.crumb, this.next) && !this.freeSpace.joins(position, this.next))
        route.push(this.crumb);
      this.crumb = position;
    }
    while (route.length > 1 && (this.isAtNext() || this.freeSpace.joins(position, route[route.length - 2])))
      route.length--;
    if (!this.known || !this.isAtNext()) return;
    this.badSpots.push(route[0]);
    this.known = false;
    this.searchedAtS = -Infinity;
  }

  private isAtNext(): bool {
    return distance(this.position, this.next) < PASSED_M;
  }

  private searchIfDue(timeS: f64, timeLeftS: f64): void {
    const sinceS = timeS - this.searchedAtS;
    if (
      sinceS < LEAST_SEARCH_PERIOD_S ||
      sinceS < clamp((timeLeftS - this.travelS) / 4, LEAST_SEARCH_PERIOD_S, MOST_SEARCH_PERIOD_S)
    )
      return;
    const position = this.position;
    const route = this.route;
    const ahead = lerp(position, this.next, min(1, SHORT_M / distance(position, this.next)));
    const blocked = route.length == 0 || !this.freeSpace.joins(position, ahead);
    if (this.known && !blocked && this.lengthM(route) < SHORT_M) return;
    this.searchedAtS = timeS;
    const path = this.search();
    if (!path || path.waypoints.length == 0) return;
    const way = path.waypoints;
    for (let i = 0, j = way.length - 1; i < j; i++, j--) {
      const place = way[i];
      way[i] = way[j];
      way[j] = place;
    }
    if (this.known && !(path.complete && (blocked || this.costM(way) < this.costM(route)))) return;
    copyList(route, way);
    this.known = path.complete != 0;
  }

  /** A path to the best of the places with a link. Without any way, the known part of one to the station. */
  private search(): Path | null {
    const spots = this.world.linkSpots;
    let best = -1;
    let bestM: f64 = Infinity;
    for (let i = 0; i < spots.length; i++) {
      const apartM = distance(this.position, spots[i]);
      if (apartM >= bestM || this.isBad(spots[i])) continue;
      const costM = apartM + this.doubtM(spots[i]);
      if (costM < bestM) best = i;
      bestM = min(bestM, costM);
    }
    if (best >= 0) {
      const path = this.plan(spots[best], false);
      if (path && path.complete) return path;
      this.badSpots.push(spots[best]);
    }
    return this.known ? null : this.plan(add(this.station, vec(0, 0, 3)), true);
  }

  private plan(goal: Vec, optimistic: bool): Path | null {
    return this.airborne ? this.planner.plan(this.position, goal, SEARCH_NODES, optimistic, false) : null;
  }

  private isBad(spot: Vec): bool {
    for (let i = 0; i < this.badSpots.length; i++) if (distance(this.badSpots[i], spot) < BAD_SPOT_M) return true;
    return false;
  }

  private doubtM(spot: Vec): f64 {
    const direction = normalize(subtract(this.station, spot));
    return this.world.airspace.map.occupied.firstAlong(spot, direction, distance(spot, this.station) - 2) < 0
      ? 0
      : DOUBTFUL_M;
  }

  private costM(route: Vec[]): f64 {
    return this.lengthM(route) + this.doubtM(route[0]);
  }

  /** In open air that takes as long to fly. */
  private lengthM(route: Vec[]): f64 {
    const tightFactor = tightFactorOf(this.world.briefing.envelope.topSpeedMps);
    let sumM: f64 = 0;
    for (let i = route.length - 1, from = this.position; i >= 0; from = route[i--])
      sumM += this.planner.openLengthM(from, route[i], tightFactor);
    return sumM;
  }
}
