import { boxContains } from '../../src/core/box.js';
import { add, distance, normalize } from '../../src/core/vector.js';
import { cameraPosition, CameraModel } from '../../onboard/inspection/camera-model.js';
import { cellCenter } from '../../onboard/map/grid.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { PlannerNotes } from '../shared/baseline-map.js';
import type { Intent } from '../shared/baseline-drone.js';
import { isExplorerLost, type TeamOrders } from '../shared/teams.js';
import { EXPLORED, StarDrone } from './drone.js';
import { twoLevelTour } from './touring.js';
import type { ClusterViewpoint } from './viewpoints.js';

const FRAME_PERIOD_S = 0.5;
const FRAME_COLUMNS = 16;
const FRAME_ROWS = 12;
/** A photographer with no work stays about this near to its explorer, to get its map. */
const ESCORT_M = 15;

/** Inspects the surfaces of its team's boxes as the map of them arrives, as Star-Searcher does. */
export class StarPhotographer extends StarDrone {
  private readonly view = new CameraModel(this.spec.camera);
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
    const { view, map } = this;
    this.frameAtS = percept.timeS + FRAME_PERIOD_S;
    view.follow(percept);
    const origin = cameraPosition(percept.odometry, this.spec.camera);
    for (let ray = 0; ray < FRAME_COLUMNS * FRAME_ROWS; ray++) {
      const left = ((2 * (ray % FRAME_COLUMNS) + 1) / FRAME_COLUMNS - 1) * view.tanHalfWidth;
      const up = ((2 * Math.floor(ray / FRAME_COLUMNS) + 1) / FRAME_ROWS - 1) * view.tanHalfHeight;
      const [dx, dy, dz] = normalize(view.rayThrough(left, up));
      const voxel = map.firstOccupied(origin, dx, dy, dz, this.settings.maxViewM);
      if (voxel >= 0) this.settle(voxel);
    }
  }
}
