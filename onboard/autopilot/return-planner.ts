import {
  add,
  addScaled,
  CUBE_DIRECTIONS,
  distance,
  lerp,
  normalize,
  subtract,
  type Vec3,
} from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import { SEEN } from '../map/constants.js';
import type { WorldModel } from '../team/world-model.js';
import { MIN_HEIGHT_M } from '../core/limits.js';
import type { Navigator } from './navigator.js';
import { pathLengthM, type Path } from '../control/path-search.js';

/** The share of its top speed that a drone averages on a path among structures. */
const CRUISE_SHARE = 0.6;
/** Covers starting, stopping, a neighbour in the way, and a spot that turns out to have no link. */
const RESERVE_S = 3;
/** Allowed for where the way home has yet to be mapped. */
const UNKNOWN_DETOUR_M = 25;
/** The way out of a building may be this long, however near the nearest link is. */
const LONGEST_DETOUR_M = 250;
/** In tight space a drone queues behind others and cannot make up time, so it allows this much longer. */
const TIGHT_CAUTION = 1.4;
/** A drone that accelerates less than this takes longer over every turn. */
const NOMINAL_ACCELERATION_MPS2 = 5;
const DEAD_END_M = 3;
/** Time for photographers to hear of the first link, and to follow. */
const SCOUTING_LEAD_S = 25;
const SPOTS_TRIED = 3;
const SEARCH_NODES = 12000;
/** A link through a lattice may hold at one place only, so a spot that fails is left out with all around it. */
const BAD_SPOT_M = 3;

/** A link that is only predicted must save this much flight over one that is proven. */
const PREDICTION_PENALTY_M = 20;
const MAX_PREDICTION_M = 80;

interface WayHome {
  readonly path: Path;
  /** The length of open air that takes as long to fly as it does to be sure of a link. */
  readonly lengthM: number;
}

/** Plans the return to a place with a link to the station, and decides when the drone must leave to deliver in time. */
export class ReturnPlanner {
  /** Whether this is a photographer whose map, when last asked, showed no way to any of the team's links. */
  cutOff = false;
  private lastLink: Vec3 | null = null;
  private readonly badSpots: Vec3[] = [];
  private nextCheckS = 0;
  private timeLeftS = Infinity;

  constructor(
    private readonly world: WorldModel,
    private readonly navigator: Navigator,
  ) {}

  observe({ stationLinked, odometry, timeLeftS }: Percept): void {
    this.timeLeftS = timeLeftS;
    if (stationLinked) this.cutOff = false;
    if (stationLinked && (!this.lastLink || this.navigator.state === 'flying')) this.lastLink = odometry.position;
  }

  /** The time to fly from a place to the station itself, which `estimateS` never exceeds. */
  boundS(from: Vec3): number {
    return this.travelS(1.2 * distance(from, this.world.briefing.station.position));
  }

  /** A quick, rough time from a place to a link. */
  estimateS(from: Vec3): number {
    if (this.seesStation(from)) return 0;
    let nearestM = distance(from, this.world.briefing.station.position);
    for (const spot of this.world.linkSpots) nearestM = Math.min(nearestM, distance(from, spot));
    return this.travelS(1.2 * nearestM);
  }

  /** Whether the drone must leave for a link now. It plans real paths, but only as often as the slack demands. */
  isDue({ stationLinked, timeS, timeLeftS, undeliveredScore }: Percept): boolean {
    if (stationLinked) this.nextCheckS = timeS + 0.25;
    if (timeS < this.nextCheckS) return false;
    const { position } = this.navigator;
    // The time reserve grows with the undelivered score.
    const caution = Math.min(6, 0.05 * undeliveredScore) + (this.scoutsForTeam() ? SCOUTING_LEAD_S : 0);
    const longestM = 4 * distance(position, this.provenSpots(1)[0]) + LONGEST_DETOUR_M;
    let slackS = timeLeftS - caution - this.travelS(this.navigator.tightFactor * longestM);
    if (slackS <= 0) {
      const { proven, predicted } = this.waysHome();
      const way = predicted ?? proven;
      this.cutOff = !this.world.spec.lidar && this.world.linkSpots.length > 0 && !way?.path.complete;
      if (!way) return false;
      slackS = timeLeftS - caution - this.travelS(way.lengthM);
    }
    // Each second of flying away can cost about three seconds of slack.
    this.nextCheckS = timeS + Math.min(10, Math.max(0.3, slackS / 3));
    return slackS <= 0;
  }

  /**
   * The path to fly for a link. A map can lack a thin roof or a lattice, so a link that it predicts is tried only if a
   * proven one can still be reached afterwards, or if it is too late for that one anyway.
   */
  pathHome(): Path | null {
    const { proven, predicted } = this.waysHome();
    if (!predicted && proven && this.isDeadEnd(proven.path)) return this.pathToExplorer() ?? proven.path;
    if (!proven || !predicted) return (proven ?? predicted)?.path ?? null;
    const allowsBoth = this.travelS(predicted.lengthM) - RESERVE_S / 2 <= this.timeLeftS;
    const tooLate = proven.lengthM / this.navigator.topSpeedMps > this.timeLeftS;
    return (allowsBoth || tooLate ? predicted : proven).path;
  }

  /** Notes that there is no link at a place where one was expected. */
  reject(spot: Vec3): void {
    this.badSpots.push(spot);
  }

  private travelS(lengthM: number): number {
    const { topSpeedMps, accelerationMps2 } = this.navigator;
    const slowdown = Math.max(1, Math.sqrt(NOMINAL_ACCELERATION_MPS2 / accelerationMps2));
    return slowdown * (RESERVE_S + lengthM / (CRUISE_SHARE * topSpeedMps));
  }

  private overStation(): Vec3 {
    return add(this.world.briefing.station.position, [0, 0, 3]);
  }

  private seesStation(from: Vec3): boolean {
    const offset = subtract(this.world.briefing.station.position, from);
    const [dx, dy, dz] = normalize(offset);
    const rangeM = distance(from, this.world.briefing.station.position);
    if (rangeM > (this.world.briefing.radio.rangeM ?? Infinity)) return false;
    return this.world.airspace.map.firstOccupied(from, dx, dy, dz, rangeM - 2) < 0;
  }

  /** The nearest of a sample of places, none tried by any drone, from which the map shows the station. */
  private predictedSpot(withinM: number): Vec3 | null {
    const { position, clearance } = this.navigator;
    for (let radiusM = 5; radiusM < Math.min(withinM, MAX_PREDICTION_M); radiusM *= 1.4) {
      for (const direction of CUBE_DIRECTIONS) {
        const spot = addScaled(position, direction, radiusM);
        if (spot[2] < MIN_HEIGHT_M || !clearance.isClear(spot[0], spot[1], spot[2]) || this.isBad(spot)) continue;
        if (this.seesStation(spot) && this.isSeenToStation(spot)) return spot;
      }
    }
    return null;
  }

  /** Whether LiDAR rays have reached all the space between a place and the station. */
  private isSeenToStation(from: Vec3): boolean {
    const { airspace, briefing } = this.world;
    const steps = Math.ceil(distance(from, briefing.station.position) / airspace.grid.cellM);
    for (let i = 1; i < steps; i++) {
      if (!(airspace.flagsAt(...lerp(from, briefing.station.position, i / steps)) & SEEN)) return false;
    }
    return true;
  }

  private isBad(spot: Vec3): boolean {
    return this.badSpots.some((bad) => distance(bad, spot) <= BAD_SPOT_M);
  }

  /** Whether this is an explorer that must find the first link for photographers, which cannot map a way to one. */
  private scoutsForTeam(): boolean {
    const { spec, linkSpots, mates } = this.world;
    return spec.lidar !== null && !this.lastLink && linkSpots.length === 0 && mates.some((mate) => !mate.spec.lidar);
  }

  /** Whether a photographer is at the end of the known part of its way. It cannot map the rest. */
  private isDeadEnd({ complete, waypoints }: Path): boolean {
    return !complete && !this.world.spec.lidar && pathLengthM(this.navigator.position, waypoints) < DEAD_END_M;
  }

  /** Towards where an explorer last said that it was going, to hear of the links and the space that it has found since. */
  private pathToExplorer(): Path | null {
    const { navigator, world } = this;
    const explorers = world.mates.filter((mate) => mate.spec.lidar && !mate.lost);
    const latest = explorers.sort((a, b) => b.heardAtS - a.heardAtS).at(0);
    return latest ? navigator.plan(latest.status.goal, { maxNodes: SEARCH_NODES }) : null;
  }

  private waysHome(): { proven: WayHome | null; predicted: WayHome | null } {
    const { navigator } = this;
    const proven = this.provenWay();
    const spot = this.predictedSpot((proven?.lengthM ?? Infinity) - PREDICTION_PENALTY_M);
    const path = spot && navigator.plan(spot, { maxNodes: SEARCH_NODES });
    if (!spot || !path?.complete) return { proven, predicted: null };
    const thereM = navigator.openLengthM(path.waypoints, TIGHT_CAUTION);
    if (!proven) return { proven, predicted: { path, lengthM: thereM } };
    if (thereM > proven.lengthM - PREDICTION_PENALTY_M) return { proven, predicted: null };
    const end = proven.path.waypoints[proven.path.waypoints.length - 1];
    const onwardM = proven.lengthM + distance(spot, end) - distance(navigator.position, end);
    return { proven, predicted: { path, lengthM: thereM + onwardM } };
  }

  /** The shortest path to one of the nearest spots; failing that, the known part of a way to the station. */
  private provenWay(): WayHome | null {
    const { navigator } = this;
    let best: WayHome | null = null;
    for (const spot of this.provenSpots(SPOTS_TRIED)) {
      if (best && distance(navigator.position, spot) >= best.lengthM) break;
      const path = navigator.plan(spot, { maxNodes: SEARCH_NODES });
      if (!path?.complete) continue;
      const lengthM = navigator.openLengthM(path.waypoints, TIGHT_CAUTION);
      if (!best || lengthM < best.lengthM) best = { path, lengthM };
    }
    if (best) return best;
    const path = navigator.plan(this.overStation(), { maxNodes: 2 * SEARCH_NODES, optimistic: true });
    if (!path) return null;
    const shortM = distance(path.waypoints[path.waypoints.length - 1], this.overStation());
    const unknownM = path.complete ? 0 : 1.5 * shortM + UNKNOWN_DETOUR_M;
    return { path, lengthM: navigator.openLengthM(path.waypoints, TIGHT_CAUTION) + unknownM };
  }

  /**
   * The nearest places from which a drone has had a link. Those with a clear line to the station on the map are
   * preferred, since a link there is robust.
   */
  private provenSpots(count: number): Vec3[] {
    const { position } = this.navigator;
    const known = [...this.world.linkSpots, ...(this.lastLink ? [this.lastLink] : [])];
    const spots = known
      .filter((spot) => !this.isBad(spot))
      .map((spot) => ({ spot, costM: distance(position, spot) }))
      .sort((a, b) => a.costM - b.costM)
      .slice(0, 8 * count)
      .map(({ spot, costM }) => ({ spot, costM: costM + (this.seesStation(spot) ? 0 : 8) }))
      .sort((a, b) => a.costM - b.costM);
    return [...spots.map(({ spot }) => spot), this.overStation()].slice(0, count);
  }
}
