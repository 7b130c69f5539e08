import { clamp } from '../../src/core/scalar.js';
import { add, distance, lerp, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { cellOf } from '../map/grid.js';
import { Navigator } from '../navigation/navigator.js';
import type { Path } from '../navigation/path-search.js';
import type { WorldModel } from '../world-model.js';
import { FreeSpace } from './free-space.js';

const CRUMB_M = 1;
/** A link is weakest where it was lost, so the way leads this many crumbs further in. */
const LINKED_CRUMBS = 3;
/** A shorter way is searched for more often as the time to spare runs out, and not at all for a way this short. */
const SEARCH_PERIOD_S = { least: 1.5, most: 10 };
const SHORT_M = 10;
const SEARCH_NODES = 6000;
/** A waypoint is passed within this distance. */
const PASSED_M = 0.7;
/** A link through a lattice may hold at one place only, so one whose line the map shows blocked counts as this much further. */
const DOUBTFUL_M = 25;
/** A place that turned out to have no link, or no way to it, is left out with all that is this near. */
const BAD_SPOT_M = 4;
/** The share of its top speed that a drone averages among structures. */
const CRUISE_SHARE = 0.6;
/** Allowed for the part of the way that is not mapped, for each metre that it would be in a straight line. */
const UNKNOWN_DETOUR = 2;

/**
 * Keeps a way to a place where some drone has had a link to the station. It is at worst the way that the drone came, and
 * a search of the map shortens it every few seconds. Nothing flies it.
 */
export class WayHome {
  /** Whether the way ends at such a place, and not at the edge of the map. */
  known = false;
  /** From the end of the way to the next place to fly to. */
  private route: Vec3[] = [];
  private readonly navigator: Navigator;
  private readonly freeSpace: FreeSpace;
  private readonly badSpots: Vec3[] = [];
  private wasLinked = false;
  /** The last place from which the drone was on its way. */
  private crumb: Vec3;
  private searchedAtS = -Infinity;

  constructor(private readonly world: WorldModel) {
    this.navigator = new Navigator(world.briefing, world.airspace);
    this.freeSpace = new FreeSpace(world.airspace, world.briefing);
    this.crumb = world.spec.start;
  }

  /** The place to fly straight to, if any. */
  get next(): Vec3 | undefined {
    return this.route.at(-1);
  }

  /** The time of the flight, with no reserve. */
  get travelS(): number {
    const { navigator, route } = this;
    const unknownM = this.known ? 0 : distance(route[0] ?? navigator.position, this.world.briefing.station.position);
    return (this.lengthM() + UNKNOWN_DETOUR * unknownM) / (CRUISE_SHARE * navigator.topSpeedMps);
  }

  /** Call once a tick. */
  update(percept: Percept): void {
    this.navigator.observe(percept);
    const { position } = this.navigator;
    if (percept.stationLinked) this.noteLink(position);
    else {
      this.follow(position);
      this.searchIfDue(position, percept);
    }
    this.wasLinked = percept.stationLinked;
  }

  private noteLink(position: Vec3): void {
    if (this.wasLinked && distance(this.crumb, position) < CRUMB_M) return;
    this.crumb = position;
    this.route = [...(this.wasLinked ? this.route.slice(1 - LINKED_CRUMBS) : []), position];
    this.known = true;
    if (this.route.length === LINKED_CRUMBS)
      this.world.linkSpots.set(cellOf(this.world.targets.grid, position), this.route[1]);
  }

  /** Adds a waypoint when the drone strays out of the next one's sight, and drops those that it can skip. */
  private follow(position: Vec3): void {
    const { route, crumb, freeSpace } = this;
    const next = route.at(-1);
    if (!next) return;
    if (distance(crumb, position) >= CRUMB_M) {
      if (distance(position, next) > distance(crumb, next) && !freeSpace.joins(position, next)) route.push(crumb);
      this.crumb = position;
    }
    const passed = (): boolean => distance(position, route[route.length - 1]) < PASSED_M;
    while (route.length > 1 && (passed() || freeSpace.joins(position, route[route.length - 2]))) route.pop();
    if (!this.known || !passed()) return;
    this.badSpots.push(route[0]);
    this.known = false;
    this.searchedAtS = -Infinity;
  }

  private searchIfDue(position: Vec3, { timeS, timeLeftS }: Percept): void {
    if (timeS - this.searchedAtS < SEARCH_PERIOD_S.least) return;
    const blocked =
      !this.next ||
      !this.freeSpace.joins(position, lerp(position, this.next, Math.min(1, SHORT_M / distance(position, this.next))));
    const periodS = clamp((timeLeftS - this.travelS) / 4, SEARCH_PERIOD_S.least, SEARCH_PERIOD_S.most);
    if (timeS - this.searchedAtS < periodS || (this.known && !blocked && this.lengthM() < SHORT_M)) return;
    this.searchedAtS = timeS;
    const path = this.search(position);
    if (!path || path.waypoints.length === 0) return;
    const costM = this.navigator.openLengthM(path.waypoints) + this.doubtM(path.waypoints[path.waypoints.length - 1]);
    if (this.known && !(path.complete && (blocked || costM < this.lengthM() + this.doubtM(this.route[0])))) return;
    this.route = path.waypoints.toReversed();
    this.known = path.complete;
  }

  /** A path to the best of the places with a link. Without any way, the known part of one to the station. */
  private search(position: Vec3): Path | null {
    let best: { spot?: Vec3; costM: number } = { costM: Infinity };
    for (const spot of this.world.linkSpots.values()) {
      if (distance(position, spot) >= best.costM || this.badSpots.some((bad) => distance(bad, spot) < BAD_SPOT_M))
        continue;
      const costM = distance(position, spot) + this.doubtM(spot);
      if (costM < best.costM) best = { spot, costM };
    }
    const path = best.spot && this.navigator.plan(best.spot, { maxNodes: SEARCH_NODES });
    if (path?.complete) return path;
    if (best.spot) this.badSpots.push(best.spot);
    const overStation = add(this.world.briefing.station.position, [0, 0, 3]);
    return this.known ? null : this.navigator.plan(overStation, { maxNodes: SEARCH_NODES, optimistic: true });
  }

  private doubtM(spot: Vec3): number {
    const { position } = this.world.briefing.station;
    const [x, y, z] = normalize(subtract(position, spot));
    return this.world.airspace.map.firstOccupied(spot, x, y, z, distance(spot, position) - 2) < 0 ? 0 : DOUBTFUL_M;
  }

  private lengthM(): number {
    return this.navigator.openLengthM(this.route.toReversed());
  }
}
