import { add, distance, normalize, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, Policy } from '../../src/protocol/policy.js';
import { BaselineDrone, type Intent, type Pointing } from '../shared/baseline-drone.js';
import type { PlannerNotes } from '../shared/baseline-map.js';
import { LatticePilot } from '../shared/lattice-pilot.js';
import { latticeCellCenter, enterVoxels, type Lattice } from '../shared/lattice.js';
import { resolveSettings } from '../shared/settings.js';
import { isExplorerLost, ORDERS_S, ordersFor, ordersIn, StationDispatcher, type TeamOrders } from '../shared/teams.js';
import { cheapest } from '../shared/tours.js';
import { xxhOrders } from './assignment.js';
import { LayerInspector, lookAlong } from './layer-inspector.js';
import { flownLayers, regionLattice, ringOf, sectionOf, advanceSpiral, spiralOver, type Spiral } from './layers.js';
import { RightOfWayRule } from './right-of-way.js';

/** The settings of `xxhPolicy`. */
export interface XxhSettings {
  /** The edge of a voxel, and so the thickness of a layer. */
  readonly cellM: number;
  /** The cruise speed of every drone. */
  readonly speedMps: number;
  /** One layer in this many is flown. */
  readonly layerStep: number;
  /** The longest stop in one voxel. */
  readonly maxStopS: number;
  /** The spiral passes over a sector with fewer frontier cells than this. At 0 it flies every turn in full. */
  readonly minFrontier: number;
}

export const DEFAULT_XXH: XxhSettings = { cellM: 2.5, speedMps: 2, layerStep: 3, maxStopS: 3, minFrontier: 4 };

/** Photographers wait above one another at the entry, this far apart. */
const QUEUE_GAP_M = 2.5;
const MIN_ENTRY_HEIGHT_M = 2;

type RegionPhase =
  | { readonly name: 'entering' | 'handing-over' | 'waiting' | 'inspecting' }
  | { readonly name: 'exploring'; readonly spiral: Spiral; flying: boolean };

interface RegionTask {
  /** The region's place in the team's orders. */
  readonly region: number;
  readonly lattice: Lattice;
  readonly entry: Vec3;
  phase: RegionPhase;
}

/** One drone of team XXH. For each region in turn: the explorer maps it, and then the team inspects it by layers. */
export class XxhDrone extends BaselineDrone {
  private readonly pilot: LatticePilot;
  private readonly inspector: LayerInspector;
  private readonly rightOfWay: RightOfWayRule;
  /** For each drone, the last region that it has a whole map of. A note is such a region. */
  private readonly mapped: number[];
  private orders: TeamOrders | null = null;
  /** Null when all regions are done. */
  private work: RegionTask | null = null;

  constructor(
    briefing: Briefing,
    private readonly settings: XxhSettings,
  ) {
    super(briefing);
    this.pilot = new LatticePilot(this.navigator);
    this.inspector = new LayerInspector(this.servo, this.navigator, this.pilot, settings.maxStopS);
    this.rightOfWay = new RightOfWayRule(briefing);
    this.mapped = briefing.fleet.map(() => -1);
  }

  protected onNotes({ author, values }: PlannerNotes): void {
    this.mapped[author] = Math.max(this.mapped[author], ...values);
  }

  protected override listen(percept: Percept): void {
    this.rightOfWay.listen(percept);
    if (this.orders) return;
    // The orders follow from the briefing, so a drone out of the station's sight can work them out.
    const all = ordersIn(percept) ?? (percept.timeS >= ORDERS_S ? xxhOrders(this.briefing) : null);
    if (!all) return;
    this.orders = ordersFor(this.index, all);
    this.begin(this.orders, 0, this.briefing.fleet[this.orders.members[0]].start);
  }

  protected decide(percept: Percept): Intent {
    const { orders, work } = this;
    const { speedMps } = this.settings;
    if (!orders || !work) {
      if (orders) this.goHome(percept);
      return { speedMps };
    }
    enterVoxels(work.lattice, this.sharedMap, [work.lattice.box]);
    const pointing = this.advance(work, orders, percept) ?? this.lookAtRegion(work, percept);
    return { speedMps, pointing, messages: this.rightOfWay.announce(work.lattice, this.pilot.nextCell) };
  }

  /** The entry is the place on the boundary of the base layer that is nearest to where the team comes from. */
  private begin({ regions }: TeamOrders, region: number, from: Vec3): void {
    this.work = null;
    if (region >= regions.length) return;
    const lattice = regionLattice(regions[region], this.settings.cellM);
    const ring = ringOf(lattice, this.layersOf(lattice)[0]).map((cell) => latticeCellCenter(lattice, cell));
    const [x, y, z] = cheapest(ring, (place) => distance(from, place)) ?? from;
    const entry: Vec3 = [x, y, Math.max(z, MIN_ENTRY_HEIGHT_M)];
    this.work = { region, lattice, entry, phase: { name: this.spec.lidar ? 'entering' : 'waiting' } };
  }

  private layersOf(lattice: Lattice): number[] {
    return flownLayers(lattice, this.settings.layerStep);
  }

  /** One step of the state machine for a region. Returns the camera's aim if the present phase sets one. */
  private advance(work: RegionTask, orders: TeamOrders, percept: Percept): Pointing | null {
    const { phase, lattice, entry, region } = work;
    const [explorer, ...photographers] = orders.members;
    switch (phase.name) {
      case 'entering':
        if (this.approach(entry, percept)) {
          const spiral = spiralOver(lattice, this.navigator.clearance, this.settings.layerStep);
          work.phase = { name: 'exploring', spiral, flying: false };
        }
        return null;
      case 'exploring':
        phase.flying = this.explore(phase.spiral, phase.flying, work, percept);
        return null;
      case 'handing-over':
        if (photographers.every((mate) => this.mapped[mate] >= region) || this.approach(entry, percept)) {
          this.takeSection(work, orders);
        }
        return null;
      case 'waiting':
        this.approach(add(entry, [0, 0, QUEUE_GAP_M * orders.members.indexOf(this.index)]), percept);
        if (this.mapped[explorer] >= region || isExplorerLost(orders, this.sharedMap, percept.timeS)) {
          this.sharedMap.sendNote(region);
          this.takeSection(work, orders);
        }
        return null;
      case 'inspecting':
        if (!this.inspector.update(lattice, this.rightOfWay.blockedCells(lattice, percept), percept)) {
          this.begin(orders, region + 1, lattice.box.center);
        }
        return this.inspector.aim;
    }
  }

  /** Returns whether the explorer is on its way to a cell. */
  private explore(spiral: Spiral, flying: boolean, work: RegionTask, percept: Percept): boolean {
    const { lattice } = work;
    if (!flying) {
      const { clearance, position } = this.navigator;
      const cell = advanceSpiral(spiral, lattice, clearance, position, this.settings);
      if (cell === undefined) {
        this.sharedMap.sendNote(work.region);
        work.phase = { name: 'handing-over' };
        return false;
      }
      this.pilot.start(lattice, cell, false, percept.timeS);
    }
    return this.pilot.update(this.rightOfWay.blockedCells(lattice, percept), percept.timeS) === 'flying';
  }

  private takeSection(work: RegionTask, { members }: TeamOrders): void {
    this.inspector.start(sectionOf(this.layersOf(work.lattice), members.indexOf(this.index), members.length));
    work.phase = { name: 'inspecting' };
  }

  /** Between inspections the camera faces the middle of the region. */
  private lookAtRegion({ lattice }: RegionTask, percept: Percept): Pointing {
    return lookAlong(normalize(subtract(lattice.box.center, percept.odometry.position)), percept, this.servo);
  }
}

/**
 * The method of team XXH at CDC 2023, from section IV-B of the CARIC paper: spiral exploration, then inspection by
 * layers.
 * @param settings Changes to the defaults. An unknown or out-of-range one throws an `InputError`.
 * @returns A policy for `runMission` or `makeEnv`.
 */
export function xxhPolicy(settings: Partial<XxhSettings> = {}): Policy {
  const resolved = resolveSettings('xxh', DEFAULT_XXH, settings, { whole: ['layerStep'], mayBeZero: ['minFrontier'] });
  return {
    name: 'xxh',
    drone: (briefing) => new XxhDrone(briefing, resolved),
    station: (briefing) => new StationDispatcher(briefing, xxhOrders(briefing)),
  };
}
