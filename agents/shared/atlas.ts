import { vectorAt, type Vec3 } from '../../src/core/vector.js';
import { NavigationGrid } from '../../onboard/map/navigation-grid.js';
import { raysOfKeyframe, type Rays } from '../../onboard/map/rays.js';
import { ScanIntegrator } from '../../onboard/map/scan-integrator.js';
import { Gossip } from '../../onboard/team/gossip.js';
import { noFindings } from '../../onboard/team/journal.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';

const CHUNK_PERIOD_S = 1;
const CHUNK_LAYOUT = 1;
/** An explorer that has sent this many keyframes and no chunk is flown by other software. */
const FOREIGN_AFTER_KEYFRAMES = 5;

/** Whole numbers that one drone tells the others. Each planner gives them its own meaning. */
export interface Notes {
  /** The author's place in the fleet. */
  readonly author: number;
  readonly values: Int32Array;
}

/** The latest that is known of another drone, to the metre and the second. */
export interface Whereabouts {
  readonly position: Vec3;
  readonly timeS: number;
}

/** A chunk is a row of lists, each behind its length. */
function splitLists(body: Int32Array): Int32Array[] {
  const lists: Int32Array[] = [];
  for (let at = 0; at < body.length; at += 1 + body[at]) lists.push(body.subarray(at + 1, at + 1 + body[at]));
  return lists;
}

/**
 * One drone's occupancy map, and its exchange. Each second a drone publishes a chunk with what its own LiDAR has added,
 * and with its notes. Whoever has a chunk passes it on, so maps merge whenever two nodes are in sight.
 */
export class Atlas {
  readonly airspace: NavigationGrid;
  /** Every occupied voxel, in the order in which this drone learned of them. */
  readonly occupied: number[] = [];
  /** In fleet order. */
  readonly whereabouts: Whereabouts[];
  private readonly gossip: Gossip;
  private readonly keyframeCounts: number[];
  private surveyor: ScanIntegrator | null = null;
  private readonly rangeM: number;
  private findings = noFindings();
  private notes: number[] = [];
  private publishedAtS = -Infinity;

  constructor(private readonly briefing: Briefing) {
    const { lidar } = ownSpec(briefing);
    this.airspace = new NavigationGrid(briefing);
    this.whereabouts = briefing.fleet.map(({ start }) => ({ position: start, timeS: 0 }));
    this.gossip = new Gossip(briefing, CHUNK_LAYOUT);
    this.keyframeCounts = briefing.fleet.map(() => 0);
    this.rangeM = lidar?.maxRangeM ?? 0;
  }

  /** Call once a tick. Returns the notes that have just arrived. */
  update(percept: Percept): Notes[] {
    if (percept.scan) this.survey(percept.scan, this.rangeM);
    for (const keyframe of percept.keyframes) {
      const author = this.briefing.fleet.findIndex(({ name }) => name === keyframe.from);
      if (this.gossip.hasHeard(author) || ++this.keyframeCounts[author] <= FOREIGN_AFTER_KEYFRAMES) continue;
      for (const rays of raysOfKeyframe(keyframe)) this.survey(rays, Infinity);
    }
    return this.gossip.receive(percept).map(({ author, body }) => ({ author, values: this.merge(author, body) }));
  }

  tell(note: number): void {
    this.notes.push(note);
  }

  /** This tick's messages. */
  outgoing({ timeS, odometry }: Percept): OutgoingMessage[] {
    if (timeS - this.publishedAtS >= CHUNK_PERIOD_S) {
      const { seen, surveyed, probed, occupied } = this.findings;
      const status = [...odometry.position, timeS].map(Math.round);
      let body: number[] = [];
      for (const list of [status, seen, surveyed, probed, occupied, this.notes]) body = body.concat(list.length, list);
      this.gossip.publish(body);
      this.findings = noFindings();
      this.notes = [];
      this.publishedAtS = timeS;
    }
    return this.gossip.outgoing();
  }

  private survey(rays: Rays, rangeM: number): void {
    const { occupied } = this.findings;
    const known = occupied.length;
    // Without boxes the surveyor maps occupancy alone, and fits no surfaces.
    this.surveyor ??= new ScanIntegrator({ ...this.briefing, boxes: [] }, this.airspace);
    this.surveyor.survey(rays, rangeM, this.findings);
    for (let i = known; i < occupied.length; i++) this.occupied.push(occupied[i]);
  }

  private merge(author: number, body: Int32Array): Int32Array {
    const { airspace } = this;
    const [status, seen, surveyed, probed, occupied, notes] = splitLists(body);
    if (status[3] > this.whereabouts[author].timeS) {
      this.whereabouts[author] = { position: vectorAt(status, 0), timeS: status[3] };
    }
    for (const node of seen) airspace.markSeen(node);
    for (const node of surveyed) airspace.markSurveyed(node);
    for (const node of probed) airspace.markProbed(node);
    for (const voxel of occupied) if (airspace.markOccupied(voxel)) this.occupied.push(voxel);
    return notes;
  }
}
