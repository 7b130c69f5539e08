import { resize } from '../../../src/core/kernel/lists';
import { floorOf, Vec } from '../../../src/core/kernel/vector';
import { Ray } from '../../../src/protocol/kernel/percept';
import { KEYFRAME } from '../../../src/protocol/topics';
import { CHANGE_KIND, CHANGE_SHIFT, HEARD, VOXEL_INSPECTED } from '../../map/constants';
import { Briefing } from '../../core/kernel/briefing';
import { pickChanges } from '../../map/kernel/changes';
import { NavigationGrid } from '../../map/kernel/navigation-grid';
import { CloudReader } from '../../map/kernel/rays';
import { ScanIntegrator } from '../../map/kernel/scan-integrator';
import { Target, TargetTable } from '../../map/kernel/targets';
import { authorOf, Entry, GossipProtocol } from './gossip';
import { EntryReader, EntryWriter, Status } from './log-entry';

const PUBLISH_PERIOD_S: f64 = 1;

/**
 * One drone's replica of the team's occupancy map. It integrates the drone's own LiDAR, publishes what that adds as
 * deltas, and merges the deltas of others. Cells are only ever added (a grow-only set), so the order does not matter.
 */
export class SharedMap {
  readonly airspace: NavigationGrid;
  readonly gossip: GossipProtocol;
  /** The patches that the last `integrate` added. */
  readonly patches: Target[] = [];
  /** Of the entry last opened, and of the next that is begun. */
  readonly status: Status = new Status();
  readonly reader: EntryReader = new EntryReader();
  readonly writer: EntryWriter = new EntryWriter();
  /** A bit for each drone whose entries hold all that its keyframes would give. */
  private tellers: u32 = 0;
  /** For each drone, how many of its keyframes have been ignored. */
  private readonly ignored: StaticArray<i32>;
  /** Made on first use, since it is large and most photographers never need it. */
  private integrator: ScanIntegrator | null = null;
  private readonly clouds: CloudReader = new CloudReader();
  private readonly picked: i32[] = [];
  private changesTold: i32 = 0;
  private publishedAtS: f64 = -Infinity;

  /** It fits patches if it has `targets`. It ignores an explorer's first `patience` keyframes, while an entry may be on its way. */
  constructor(
    private readonly briefing: Briefing,
    private readonly targets: TargetTable | null,
    channel: i32,
    private readonly patience: i32,
  ) {
    this.airspace = new NavigationGrid(briefing);
    this.gossip = new GossipProtocol(briefing.port, channel);
    this.ignored = new StaticArray<i32>(briefing.roster.fleet.length);
  }

  get isPublishDue(): bool {
    return this.briefing.percept.timeS - this.publishedAtS >= PUBLISH_PERIOD_S;
  }

  /** Reads an entry's status, and merges its changes. `reader` is left at its targets. */
  open(entry: Entry): void {
    const reader = this.reader;
    reader.begin(entry, this.status);
    if (this.status.tellsTargets || !this.targets) this.tellers |= 1 << authorOf(entry);
    const count = reader.count(1);
    const changes = reader.take(count);
    const voxels = resize(this.picked, count);
    this.airspace.markAll(changes, count, voxels);
    const end = pickChanges(changes, count, CHANGE_KIND & ~VOXEL_INSPECTED, 0, voxels);
    for (let at = voxels; at < end; at += 4) this.mergeVoxel(load<i32>(at));
    this.airspace.update();
  }

  /** Adds this tick's scan to the map, and the keyframes of explorers whose entries do not stand in for them. */
  integrate(): void {
    const percept = this.briefing.percept;
    const lidar = this.briefing.spec.lidar;
    this.patches.length = 0;
    if (lidar && percept.scan.rays.length > 0)
      this.survey(percept.scan.origin.rounded, percept.scan.rays, lidar.maxRangeM);
    for (let i = 0; i < percept.messages.length; i++) {
      const message = percept.messages[i];
      if (
        message.topic != KEYFRAME ||
        (this.tellers >> message.from) & 1 ||
        this.ignored[message.from]++ < this.patience
      )
        continue;
      for (this.clouds.open(message); this.clouds.next();) this.survey(this.clouds.origin, this.clouds.rays, Infinity);
    }
  }

  /** Adds a surface point that was found by other means than the LiDAR. */
  addSurface(position: Vec): void {
    this.airspace.addOccupied(floorOf(this.airspace.map.grid.inCells(position)), 0);
    this.airspace.update();
  }

  /** Writes `status`, and the changes that this drone has found since its last entry. The caller adds the rest, and publishes. */
  beginEntry(): EntryWriter {
    const writer = this.writer;
    const changes = this.airspace.map.changes;
    this.status.tellsTargets = i32(this.targets != null);
    writer.begin(this.status);
    const count = changes.length - this.changesTold;
    const own = resize(this.picked, count);
    this.picked.length = i32(pickChanges(changes.dataStart + 4 * this.changesTold, count, HEARD, 0, own) - own) >> 2;
    writer.putList(this.picked);
    this.changesTold = changes.length;
    this.publishedAtS = this.briefing.percept.timeS;
    return writer;
  }

  private survey(origin: Vec, rays: Ray[], maxRangeM: f64): void {
    if (!this.integrator) this.integrator = new ScanIntegrator(this.briefing, this.airspace, this.targets);
    const integrator = changetype<ScanIntegrator>(this.integrator);
    integrator.survey(origin, rays, maxRangeM);
    for (let i = 0; i < integrator.patches.length; i++) this.patches.push(integrator.patches[i]);
  }

  private mergeVoxel(change: i32): void {
    const airspace = this.airspace;
    const map = airspace.map;
    const kind = change & CHANGE_KIND;
    const index = change >>> CHANGE_SHIFT;
    // For an image too, since the entry that told of the surface may still be on its way.
    const voxel = map.occupied.cellOf(index);
    airspace.addOccupied(voxel, HEARD);
    if (kind == VOXEL_INSPECTED && map.grid.holds(voxel) && map.occupied.bitAt(index)) map.addInspected(index, HEARD);
  }
}
