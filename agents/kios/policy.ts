import { pathLengthM } from '../../onboard/control/path-search.js';
import { Relay } from '../../onboard/team/gossip.js';
import { wrapAngle } from '../../src/core/scalar.js';
import { distance, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, Policy } from '../../src/protocol/policy.js';
import {
  BaselineDrone,
  bodyPointing,
  headingFor,
  pitchFor,
  type Intent,
  type Pointing,
} from '../shared/baseline-drone.js';
import type { PlannerNotes } from '../shared/baseline-map.js';
import { LatticePilot } from '../shared/lattice-pilot.js';
import { cellHolding, enterVoxels, latticeOver, type Lattice } from '../shared/lattice.js';
import { resolveSettings } from '../shared/settings.js';
import { mappingPasses, operationalVolume, ownTour, waypointsOf, type Waypoint } from './waypoints.js';

/** The settings of `kiosPolicy`. */
export interface KiosSettings {
  /** The edge of a cell of the grid graph. */
  readonly cellM: number;
  /** A waypoint this far outside a box counts as inside. */
  readonly boxMarginM: number;
  /** An explorer's speed while mapping, and on the first visit to each waypoint. */
  readonly explorerSpeedMps: number;
  /** A photographer's speed on the first visit to each waypoint. */
  readonly photographerSpeedMps: number;
  /** An explorer's speed once every waypoint has had a visit. */
  readonly laterExplorerSpeedMps: number;
  /** A photographer's speed once every waypoint has had a visit. */
  readonly laterPhotographerSpeedMps: number;
  /** How long a drone stays at a waypoint once its camera points at the surface. */
  readonly stopS: number;
  /** How many waypoints a drone visits before it solves the mTSP again. */
  readonly horizon: number;
  /** With this much time left, every drone heads home. */
  readonly homeS: number;
}

export const DEFAULT_KIOS: KiosSettings = {
  cellM: 6,
  boxMarginM: 0,
  explorerSpeedMps: 4,
  photographerSpeedMps: 3,
  laterExplorerSpeedMps: 2.5,
  laterPhotographerSpeedMps: 2,
  stopS: 0.5,
  horizon: 6,
  homeS: 10,
};

/** The note of an explorer that has flown its pass. Every other note is the id of a visited waypoint. */
const MAPPED = -1;
/** Photographers that hear nothing wait this many times as long as a straight, unhindered pass takes. */
const WAIT_FACTOR = 2;
const ON_TARGET_RAD = 0.15;
const MAX_TURN_S = 4;
const RETRY_S = 1;
/** A cell that could not be reached is left alone for this long. */
const EXCLUSION_S = 45;
/** Drones further away, in cells, will have moved on by the time that they matter. */
const AVOIDANCE_RANGE_CELLS = 3;

interface Visit {
  readonly waypoint: Waypoint;
  arrivedAtS: number | null;
  onTargetAtS: number | null;
}

/** One drone of team KIOS: a quick mapping pass, and then stop-and-scan along tours shared out by an mTSP. */
export class KiosDrone extends BaselineDrone {
  private readonly lattice: Lattice;
  private readonly pilot: LatticePilot;
  /** The cells of the mapping pass that are still to reach. */
  private readonly pass: number[];
  private passing = false;
  private waitUntilS: number;
  /** By waypoint id, as far as this drone knows. */
  private readonly visits = new Map<number, number>();
  private readonly excludedUntilS = new Map<number, number>();
  /** The round of inspection that the tour belongs to, from 0. */
  private round = 0;
  private tour: Waypoint[] = [];
  private visit: Visit | null = null;
  private planAtS = 0;

  constructor(
    briefing: Briefing,
    private readonly settings: KiosSettings,
  ) {
    super(briefing);
    this.lattice = latticeOver(operationalVolume(briefing), settings.cellM, 1);
    this.pilot = new LatticePilot(this.navigator);
    const passes = mappingPasses(briefing);
    this.pass = passes[this.index].map((position) => cellHolding(this.lattice, position));
    const longestM = Math.max(...passes.map((pass, drone) => pathLengthM(briefing.fleet[drone].start, pass)));
    this.waitUntilS = this.spec.lidar ? 0 : (WAIT_FACTOR * longestM) / settings.explorerSpeedMps;
  }

  protected onNotes({ values }: PlannerNotes): void {
    for (const note of values) {
      if (note === MAPPED) this.waitUntilS = 0;
      else this.count(note);
    }
  }

  protected decide(percept: Percept): Intent {
    enterVoxels(this.lattice, this.sharedMap, this.briefing.boxes);
    if (percept.timeLeftS <= this.settings.homeS) this.goHome(percept);
    else if (this.pass.length > 0) this.flyPass(percept);
    else if (percept.timeS >= this.waitUntilS) return this.inspect(percept);
    return { speedMps: this.speedMps };
  }

  private get speedMps(): number {
    const { settings, round } = this;
    if (this.spec.lidar) return round === 0 ? settings.explorerSpeedMps : settings.laterExplorerSpeedMps;
    return round === 0 ? settings.photographerSpeedMps : settings.laterPhotographerSpeedMps;
  }

  private count(id: number): void {
    this.visits.set(id, (this.visits.get(id) ?? 0) + 1);
  }

  /** The round in which a waypoint's next visit falls. */
  private roundOf({ id, firstRound }: Waypoint): number {
    return firstRound + (this.visits.get(id) ?? 0);
  }

  /** The cell of each drone nearby, and its six neighbours. */
  private blockedCells({ neighbors, odometry }: Percept): Set<number> {
    const { lattice } = this;
    const blocked = new Set<number>();
    for (const { position } of neighbors.map((neighbor) => neighbor.odometry)) {
      if (distance(position, odometry.position) > AVOIDANCE_RANGE_CELLS * lattice.grid.cellM) continue;
      const cell = cellHolding(lattice, position);
      if (cell >= 0) for (const step of [0, ...lattice.steps]) blocked.add(cell + step);
    }
    return blocked;
  }

  private flyPass(percept: Percept): void {
    if (!this.passing) this.pilot.start(this.lattice, this.pass[0], true, percept.timeS);
    this.passing = this.pilot.update(this.blockedCells(percept), percept.timeS) === 'flying';
    if (this.passing) return;
    this.pass.shift();
    if (this.pass.length === 0) this.sharedMap.sendNote(MAPPED);
  }

  private inspect(percept: Percept): Intent {
    const { timeS } = percept;
    if (this.visit?.arrivedAtS === null && !this.isDue(this.visit.waypoint, timeS)) this.visit = null;
    const visit = (this.visit ??= this.startNextLeg(percept));
    if (!visit) return { speedMps: this.speedMps };
    if (visit.arrivedAtS === null) {
      const progress = this.pilot.update(this.blockedCells(percept), timeS);
      if (progress === 'arrived') visit.arrivedAtS = timeS;
      if (progress === 'failed') this.excludedUntilS.set(visit.waypoint.cell, timeS + EXCLUSION_S);
    } else {
      this.scan(visit, visit.arrivedAtS, percept);
    }
    return { speedMps: this.speedMps, pointing: this.pointAlong(visit.waypoint.direction, percept) };
  }

  private isDue(waypoint: Waypoint, timeS: number): boolean {
    return this.roundOf(waypoint) <= this.round && timeS >= (this.excludedUntilS.get(waypoint.cell) ?? 0);
  }

  private startNextLeg(percept: Percept): Visit | null {
    const { timeS } = percept;
    this.tour = this.tour.filter((waypoint) => this.isDue(waypoint, timeS));
    if (this.tour.length === 0 && timeS >= this.planAtS) this.plan(percept);
    const waypoint = this.tour.shift();
    if (!waypoint) {
      this.navigator.hold();
      return null;
    }
    this.pilot.start(this.lattice, waypoint.cell, false, timeS);
    return { waypoint, arrivedAtS: null, onTargetAtS: null };
  }

  /** Divides the waypoints of the earliest round among this drone and those to which it has a link. */
  private plan(percept: Percept): void {
    const { timeS, neighbors, odometry } = percept;
    const { self, boxes } = this.briefing;
    const blocked = this.blockedCells(percept);
    const open = waypointsOf(this.lattice, this.navigator.clearance, boxes, this.settings.boxMarginM).filter(
      ({ cell }) => !blocked.has(cell) && timeS >= (this.excludedUntilS.get(cell) ?? 0),
    );
    const drones = [{ name: self, odometry }, ...neighbors].map(({ name, odometry: { position } }) => ({
      name,
      position,
    }));
    // A round with fewer waypoints than drones leaves some drones none, and they go on to the next.
    for (const round of [...new Set(open.map((waypoint) => this.roundOf(waypoint)))].sort((a, b) => a - b)) {
      const due = open.filter((waypoint) => this.roundOf(waypoint) === round);
      this.round = round;
      this.tour = ownTour(self, drones, due, this.settings.horizon);
      if (this.tour.length > 0) break;
    }
    this.planAtS = timeS + RETRY_S;
  }

  private scan(visit: Visit, arrivedAtS: number, { timeS, odometry, gimbal }: Percept): void {
    const { id, direction } = visit.waypoint;
    const yawError = wrapAngle(headingFor(direction, odometry.yawRad) - odometry.yawRad);
    const pitchError = pitchFor(direction, this.spec.camera) - gimbal.pitchRad;
    if (Math.hypot(yawError, pitchError) < ON_TARGET_RAD || timeS - arrivedAtS > MAX_TURN_S)
      visit.onTargetAtS ??= timeS;
    if (timeS - (visit.onTargetAtS ?? timeS) < this.settings.stopS) return;
    this.count(id);
    this.sharedMap.sendNote(id);
    this.visit = null;
  }

  private pointAlong(direction: Vec3, { odometry }: Percept): Pointing {
    return bodyPointing(headingFor(direction, odometry.yawRad), pitchFor(direction, this.spec.camera));
  }
}

/**
 * The method of team KIOS CoE at CDC 2023, from section IV-A of the CARIC paper: a mapping pass, then mTSP tours.
 * @param settings Changes to the defaults. An unknown or out-of-range one throws an `InputError`.
 * @returns A policy for `runMission` or `makeEnv`.
 */
export function kiosPolicy(settings: Partial<KiosSettings> = {}): Policy {
  const resolved = resolveSettings('kios', DEFAULT_KIOS, settings, { whole: ['horizon'], mayBeZero: ['boxMarginM'] });
  return {
    name: 'kios',
    drone: (briefing) => new KiosDrone(briefing, resolved),
    station: (briefing) => new Relay(briefing),
  };
}
