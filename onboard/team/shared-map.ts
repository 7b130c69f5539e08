import type { Vec3 } from '../../src/core/vector.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { TargetRecord } from '../inspection/targets.js';
import { cellOf } from '../map/grid.js';
import { NavigationGrid } from '../map/navigation-grid.js';
import { raysOfCloud, type Rays } from '../map/rays.js';
import { ScanIntegrator } from '../map/scan-integrator.js';
import { GossipProtocol } from './gossip.js';
import { decodeEntry, encodeEntry, noFindings, type DecodedEntry, type ReportedStatus } from './log-entry.js';

const PUBLISH_PERIOD_S = 1;

export interface SharedMapOptions {
  /** Entries of another channel are forwarded but not read, so that different planners can fly in one fleet. */
  readonly channel?: number;
  /** Whether to fit surface patches inside the boxes, besides mapping occupancy. */
  readonly fitPatches?: boolean;
  /** How many keyframes of an explorer to ignore while its first entry may still be on its way. */
  readonly skippedKeyframes?: number;
}

export interface ReceivedEntry extends DecodedEntry {
  /** The author's index in the fleet. */
  readonly author: number;
}

/**
 * One drone's replica of the team's occupancy map. It integrates the drone's own LiDAR, publishes what that adds as
 * deltas, and merges the deltas of others. Cells are only ever added (a grow-only set), so the order does not matter.
 * Each tick: `receive` and `integrate`, in either order; `publish` if `isPublishDue`; then `takeMessages`.
 */
export class SharedMap {
  readonly airspace: NavigationGrid;
  /** What the next entry will carry. The map fills in the cells, and its owner may add the rest. */
  unpublished = noFindings();
  private readonly gossip: GossipProtocol;
  private readonly lidarRangeM: number | null;
  private readonly fitPatches: boolean;
  /** For each drone, how many more of its keyframes to ignore. */
  private readonly keyframesToSkip: number[];
  /** Made on first use, since it is large and most photographers never need it. */
  private integrator: ScanIntegrator | null = null;
  private publishedAtS = -Infinity;

  constructor(
    private readonly briefing: Briefing,
    { channel = 0, fitPatches = true, skippedKeyframes = 0 }: SharedMapOptions = {},
  ) {
    this.airspace = new NavigationGrid(briefing);
    this.gossip = new GossipProtocol(briefing, channel);
    this.lidarRangeM = ownSpec(briefing).lidar?.maxRangeM ?? null;
    this.fitPatches = fitPatches;
    this.keyframesToSkip = briefing.fleet.map(() => skippedKeyframes);
  }

  /** Merges the cells of the entries that have just arrived, and returns those entries. */
  receive(percept: Percept): ReceivedEntry[] {
    return this.gossip.receive(percept).map(({ author, body }) => {
      const entry = decodeEntry(body);
      this.merge(entry);
      return { author, ...entry };
    });
  }

  /** Adds this tick's scan to the map, and the keyframes of explorers that publish no entries. Returns new patches. */
  integrate({ scan, keyframes }: Percept): TargetRecord[] {
    const patches = scan && this.lidarRangeM !== null ? this.integrateRays(scan, this.lidarRangeM) : [];
    for (const keyframe of keyframes) {
      const author = this.briefing.fleet.findIndex(({ name }) => name === keyframe.from);
      if (this.gossip.hasHeard(author) || this.keyframesToSkip[author]-- > 0) continue;
      for (const cloud of keyframe.clouds) patches.push(...this.integrateRays(raysOfCloud(cloud), Infinity));
    }
    return patches;
  }

  /** Adds a surface point that was found by other means than the LiDAR. */
  markOccupied(position: Vec3): void {
    const voxel = cellOf(this.airspace.map.grid, position);
    if (!this.airspace.markOccupied(voxel)) return;
    this.unpublished.occupied.push(voxel);
    this.onOccupied?.(voxel);
  }

  isPublishDue(timeS: number): boolean {
    return timeS - this.publishedAtS >= PUBLISH_PERIOD_S;
  }

  /** Makes an entry of `status`, `unpublished` and a planner's own `notes`. */
  publish(timeS: number, status: ReportedStatus, notes: readonly number[] = []): void {
    this.gossip.publish(encodeEntry(status, this.unpublished, notes));
    this.unpublished = noFindings();
    this.publishedAtS = timeS;
  }

  /** Hands over the messages to send in this tick. */
  takeMessages(): OutgoingMessage[] {
    return this.gossip.outgoing();
  }

  /** Called once for each voxel, when it is first known to be occupied. */
  protected onOccupied?(voxel: number): void;

  private integrateRays(rays: Rays, maxRangeM: number): TargetRecord[] {
    const { briefing, unpublished } = this;
    const known = unpublished.occupied.length;
    this.integrator ??= new ScanIntegrator(this.fitPatches ? briefing : { ...briefing, boxes: [] }, this.airspace);
    const patches = this.integrator.survey(rays, maxRangeM, unpublished);
    for (let i = known; i < unpublished.occupied.length; i++) this.onOccupied?.(unpublished.occupied[i]);
    return patches;
  }

  private merge({ seen, surveyed, probed, occupied, inspected }: DecodedEntry): void {
    const { airspace } = this;
    for (let i = 0; i < seen.length; i++) airspace.markSeen(seen[i]);
    for (let i = 0; i < surveyed.length; i++) airspace.markSurveyed(surveyed[i]);
    for (let i = 0; i < probed.length; i++) airspace.markProbed(probed[i]);
    for (let i = 0; i < occupied.length; i++) if (airspace.markOccupied(occupied[i])) this.onOccupied?.(occupied[i]);
    for (let i = 0; i < inspected.length; i++) {
      // The entry that told of the surface may still be on its way.
      const voxel = airspace.map.occupied.indexOf(inspected[i]);
      if (airspace.markOccupied(voxel)) this.onOccupied?.(voxel);
      airspace.map.addInspected(inspected[i]);
    }
  }
}
