import { SOLID, SURVEYED } from '../../onboard/map/navigation-grid.js';
import type { Percept } from '../../src/protocol/percept.js';
import { frontierAmong, nodesIn } from '../shared/frontiers.js';
import type { TeamOrders } from '../shared/teams.js';
import { EXPLORED, StarDrone } from './drone.js';
import { tourOf } from './touring.js';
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

  /** Inspected surfaces are nothing to an explorer. */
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
    return (this.sharedMap.airspace.nodes[node] & (SURVEYED | SOLID)) !== 0;
  }
}
