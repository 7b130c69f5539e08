import { cameraPosition, cameraBearing, rayThrough } from '../../onboard/map/camera-model.js';
import { cellCenter } from '../../onboard/core/grid.js';
import { SOLID, SURVEYED } from '../../onboard/map/constants.js';
import { boxContains } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { add, distance, normalize } from '../../src/core/vector.js';
import { radians } from '../../src/core/scalar.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Policy } from '../../src/protocol/policy.js';
import type { Intent } from '../shared/baseline-drone.js';
import type { PlannerNotes } from '../shared/baseline-map.js';
import { frontierAmong, nodesIn } from '../shared/frontiers.js';
import { resolveSettings } from '../shared/settings.js';
import { StationDispatcher, isExplorerLost, type TeamOrders } from '../shared/teams.js';
import { EXPLORED, StarDrone } from './drone.js';
import { starOrders, tourOf, twoLevelTour } from './routing.js';
import { DEFAULT_STAR, type StarSettings } from './settings.js';
import type { ClusterViewpoint } from './viewpoints.js';

/** A box of which less than this share is known has not been reached yet, whatever its frontiers. */
const REACHED_SHARE = 0.1;

/** Explores its team's boxes one by one, as FUEL does: it flies to the first stop of an ATSP over the frontiers. */
export class StarExplorer extends StarDrone {
  /** The present box's place in the orders. */
  private region = 0;
  private nodes: Int32Array | null = null;
  /** The drone has flown as near to the box's centre as it can. */
  private approached = false;

  /** Notes report inspected surfaces, which an explorer does not use. */
  protected onNotes(): void {}

  protected isOpen(node: number): boolean {
    return !this.settled[node] && !this.isKnown(node);
  }

  protected plan({ regions }: TeamOrders, { odometry, timeS }: Percept): ClusterViewpoint[] {
    const { airspace } = this.sharedMap;
    while (this.region < regions.length) {
      const nodes = (this.nodes ??= nodesIn(airspace, regions[this.region]));
      const frontier = frontierAmong(airspace, nodes).filter((node) => this.isOpen(node));
      const viewpoints = this.viewpointsOf(frontier, timeS);
      if (viewpoints.length > 0) return tourOf(this.map, odometry, viewpoints, this.limits).slice(0, 1);
      if (!this.approached && nodes.filter((node) => this.isKnown(node)).length < REACHED_SHARE * nodes.length) break;
      this.nodes = null;
      this.approached = false;
      this.clusters.clear();
      if (++this.region === regions.length) this.sharedMap.sendNote(EXPLORED);
    }
    return [];
  }

  protected idle({ regions }: TeamOrders, percept: Percept): void {
    if (this.region >= regions.length) this.goHome(percept);
    else if (this.approach(regions[this.region].center, percept)) this.approached = true;
  }

  private isKnown(node: number): boolean {
    return (this.sharedMap.airspace.flagsOf(node) & (SURVEYED | SOLID)) !== 0;
  }
}

const FRAME_PERIOD_S = 0.5;
const FRAME_COLUMNS = 16;
const FRAME_ROWS = 12;
/** A photographer with no work stays about this near to its explorer, to get its map. */
const ESCORT_M = 15;

/** Inspects the surfaces of its team's boxes as the map of them arrives, as Star-Searcher does. */
export class StarPhotographer extends StarDrone {
  /** The occupied voxels of the team's boxes that may still be open. */
  private surface: number[] = [];
  /** How many of the shared map's voxels are sorted into `surface`. */
  private sorted = 0;
  private readonly finishedExplorers = new Set<number>();
  private frameAtS = 0;

  protected onNotes({ author, values }: PlannerNotes): void {
    for (const note of values) {
      if (note === EXPLORED) this.finishedExplorers.add(author);
      else this.settled[note] = 1;
    }
  }

  protected isOpen(voxel: number): boolean {
    return !this.settled[voxel];
  }

  protected override settle(voxel: number): void {
    if (this.isOpen(voxel)) this.sharedMap.sendNote(voxel);
    super.settle(voxel);
  }

  protected override decide(percept: Percept): Intent {
    if (percept.timeS >= this.frameAtS) this.settleFrame(percept);
    return super.decide(percept);
  }

  protected plan({ regions }: TeamOrders, { odometry, timeS }: Percept): ClusterViewpoint[] {
    const { occupied } = this.sharedMap;
    for (; this.sorted < occupied.length; this.sorted++) {
      const center = cellCenter(this.grid, occupied[this.sorted]);
      if (regions.some((box) => boxContains(box, center, this.grid.cellM / 2)))
        this.surface.push(occupied[this.sorted]);
    }
    this.surface = this.surface.filter((voxel) => this.isOpen(voxel));
    const viewpoints = this.viewpointsOf(this.surface, timeS);
    return twoLevelTour(this.map, odometry, viewpoints, this.limits, this.settings.groupRadiusM);
  }

  protected idle(orders: TeamOrders, percept: Percept): void {
    const [explorer] = orders.members;
    const { position } = this.sharedMap.lastReports[explorer];
    if (this.finishedExplorers.has(explorer) || isExplorerLost(orders, this.sharedMap, percept.timeS))
      this.goHome(percept);
    else if (distance(position, percept.odometry.position) < ESCORT_M) this.navigator.hold();
    else this.approach(add(position, [0, 0, 3]), percept);
  }

  /** Whatever is in the frame and within the range of the viewpoints counts as inspected, however blurred. */
  private settleFrame(percept: Percept): void {
    const { map } = this;
    const { horizontalFovDeg, verticalFovDeg } = this.spec.camera;
    this.frameAtS = percept.timeS + FRAME_PERIOD_S;
    const origin = cameraPosition(percept.odometry, this.spec.camera);
    for (let ray = 0; ray < FRAME_COLUMNS * FRAME_ROWS; ray++) {
      const left = ((2 * (ray % FRAME_COLUMNS) + 1) / FRAME_COLUMNS - 1) * Math.tan(radians(horizontalFovDeg) / 2);
      const up = ((2 * Math.floor(ray / FRAME_COLUMNS) + 1) / FRAME_ROWS - 1) * Math.tan(radians(verticalFovDeg) / 2);
      const [dx, dy, dz] = normalize(rayThrough(cameraBearing(percept), left, up));
      const voxel = map.firstOccupied(origin, dx, dy, dz, this.settings.maxViewM);
      if (voxel >= 0) this.settle(voxel);
    }
  }
}

/**
 * The method of team STAR at CDC 2023, from section IV-C of the CARIC paper: frontier exploration, clustered viewpoints
 * and B-spline flight.
 * @param settings Changes to the defaults. An unknown or out-of-range one throws an `InputError`.
 * @returns A policy for `runMission` or `makeEnv`.
 */
export function starPolicy(settings: Partial<StarSettings> = {}): Policy {
  const resolved = resolveSettings('star', DEFAULT_STAR, settings, { mayBeZero: ['spinDegPerS'] });
  if (resolved.minViewM > resolved.maxViewM) {
    throw new InputError(`star: minViewM must be at most maxViewM, ${resolved.maxViewM}, not ${resolved.minViewM}.`);
  }
  return {
    name: 'star',
    drone: (briefing) => new (ownSpec(briefing).lidar ? StarExplorer : StarPhotographer)(briefing, resolved),
    station: (briefing) => new StationDispatcher(briefing, starOrders(briefing, resolved.cubicMPerM)),
  };
}
