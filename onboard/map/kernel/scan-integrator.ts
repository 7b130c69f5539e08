import { resize } from '../../../src/core/kernel/lists';
import { floorOf, normalize, subtract, Vec } from '../../../src/core/kernel/vector';
import { Ray, withRange } from '../../../src/protocol/kernel/percept';
import { CHANGE_SHIFT, CLOSE, NODE_PROBED, NODE_SEEN, NODE_SURVEYED, PROBED } from '../constants';
import { Briefing, Evidence } from '../../core/kernel/briefing';
import { pickChanges, STALE } from './changes';
import { NavigationGrid } from './navigation-grid';
import { PatchFitter } from './patches';
import { behindReturn, FREE_RANGE_M, listHits } from './rays';
import { Target, TargetTable } from './targets';
import { carve, listCells, WALK_BATCH } from './walk';

/** A node that is not probed yet is looked at again after this many more rays. */
const PROBE_PERIOD = 8;
/** A count then starts again, and its milestones are no news. */
const MAX_CROSSINGS = 255;
/** While dense scans bring this few new nodes a ray, only every third is traced through the air. All hits count. */
const QUIET_NEWS = 0.03;
const QUIET_STRIDE = 3;
const DENSE_RAYS = 500;

/** Turns rays into free and occupied voxels, into evidence for the nodes that they cross, and into patches of surface. */
export class ScanIntegrator {
  /** The patches that the last rays added. */
  readonly patches: Target[] = [];
  private readonly crossings: StaticArray<u8>;
  /** For each node, a bit for each of the six sides. */
  private readonly litFrom: StaticArray<u8>;
  /** For each count of crossings at which a node may change, the kind of change. */
  private readonly milestones: StaticArray<u8> = new StaticArray<u8>(MAX_CROSSINGS + 1);
  private readonly evidence: Evidence;
  private readonly fitter: PatchFitter | null;
  private readonly samples: i32[] = [];
  private readonly counts: u8[] = [];
  private scans: i32 = 0;
  private newsPerRay: f64 = 1;

  /** Without `targets`, it fits no patches. */
  constructor(
    briefing: Briefing,
    private readonly airspace: NavigationGrid,
    private readonly targets: TargetTable | null,
  ) {
    const evidence = briefing.evidence;
    this.crossings = new StaticArray<u8>(airspace.nodes.length);
    this.litFrom = new StaticArray<u8>(airspace.nodes.length);
    this.evidence = evidence;
    this.fitter = targets ? new PatchFitter(briefing) : null;
    this.milestones[evidence.seen] = u8(NODE_SEEN);
    this.milestones[evidence.surveyed] = u8(NODE_SURVEYED);
    this.milestones[evidence.probed] = u8(NODE_PROBED);
  }

  survey(origin: Vec, rays: Ray[], maxRangeM: f64): void {
    const airspace = this.airspace;
    const map = airspace.map;
    if (++this.scans % QUIET_STRIDE == 0 || this.newsPerRay > QUIET_NEWS || rays.length < DENSE_RAYS) {
      const before = map.changes.length;
      for (let first = 0; first < rays.length; first += WALK_BATCH) {
        listCells(airspace.grid, origin, rays, first, maxRangeM, this.samples);
        this.countCrossings(origin);
      }
      this.newsPerRay += 0.3 * (f64(map.changes.length - before) / max(1, rays.length) - this.newsPerRay);
      carve(map.free, origin, rays, min(FREE_RANGE_M, maxRangeM), this.samples);
    }
    const hits = listHits(origin, rays, this.samples);
    const fitter = this.fitter;
    this.patches.length = 0;
    for (let i = 0; i < hits.length; i++) {
      const direction = withRange(rays[hits[i]], 0);
      const position = behindReturn(origin, rays[hits[i]]);
      const voxel = floorOf(map.grid.inCells(position));
      airspace.addOccupied(voxel, 0);
      if (!fitter || !map.grid.holds(voxel)) continue;
      const patch = fitter.add(voxel, position, f32x4.neg(direction), changetype<TargetTable>(this.targets));
      if (patch) this.patches.push(patch);
    }
    airspace.update();
  }

  private countCrossings(origin: Vec): void {
    const samples = this.samples;
    const nodes = this.airspace.nodes;
    const counts = resize(this.counts, samples.length + 16);
    count(samples.dataStart, samples.length, changetype<usize>(this.crossings), counts);
    v128.store(counts + samples.length, i32x4.splat(0));
    const seen = i8x16.splat(i8(this.evidence.seen));
    const surveyed = i8x16.splat(i8(this.evidence.surveyed));
    const probed = i8x16.splat(i8(this.evidence.probed));
    // The changes overwrite the samples that they come from.
    let found = 0;
    for (let first = 0, end = samples.length; first < end; first += 16) {
      const batch = v128.load(counts + first);
      const reached = v128.or(i8x16.eq(batch, seen), v128.or(i8x16.eq(batch, surveyed), i8x16.eq(batch, probed)));
      for (let lanes = i8x16.bitmask(reached); lanes != 0; lanes &= lanes - 1) {
        const node = samples[first + ctz(lanes)];
        const kind: i32 = this.milestones[load<u8>(counts + first + ctz(lanes))];
        let earned = i32(kind != NODE_PROBED);
        // Only the nodes of tight passages need probing.
        if (i32(kind != NODE_SEEN) & i32((nodes[node] & (CLOSE | PROBED)) == CLOSE))
          earned |= i32(this.probe(node, kind, origin));
        store<i32>(samples.dataStart + 4 * found, (node << CHANGE_SHIFT) | kind);
        found += earned;
      }
    }
    this.airspace.markAll(samples.dataStart, found, samples.dataStart);
    const changes = this.airspace.map.changes;
    const known = changes.length;
    const list = resize(changes, known + found);
    changes.length = i32(pickChanges(samples.dataStart, found, STALE, 0, list + 4 * known) - list) >> 2;
  }

  private probe(node: i32, kind: i32, origin: Vec): bool {
    const passed = this.noteSides(node, origin);
    if (kind == NODE_PROBED && !passed) this.crossings[node] = u8(this.evidence.probed - PROBE_PERIOD);
    return passed;
  }

  /** Returns whether the node has now been lit from two opposite sides. */
  private noteSides(node: i32, origin: Vec): bool {
    const direction = normalize(subtract(origin, this.airspace.grid.centerAt(node)));
    const above = i32x4.bitmask(f32x4.gt(direction, f32x4.splat(0.3))) & 7;
    const below = i32x4.bitmask(f32x4.lt(direction, f32x4.splat(-0.3))) & 7;
    const sides = i32(this.litFrom[node]) | above | (below << 3);
    this.litFrom[node] = u8(sides);
    return (sides & (sides >> 3)) != 0;
  }
}

function cross(crossings: usize, out: usize): void {
  const crossed = i32(load<u8>(crossings)) + 1;
  store<u8>(crossings, crossed);
  store<u8>(out, crossed);
}

/** Counts a crossing of each node of a list, and lists the counts as they are then. */
function count(list: usize, length: i32, crossings: usize, out: usize): void {
  let at = list;
  for (const end = list + 4 * (length & ~3); at < end; at += 16, out += 4) {
    cross(crossings + load<i32>(at), out);
    cross(crossings + load<i32>(at, 4), out + 1);
    cross(crossings + load<i32>(at, 8), out + 2);
    cross(crossings + load<i32>(at, 12), out + 3);
  }
  for (const end = list + 4 * length; at < end; at += 4) cross(crossings + load<i32>(at), out++);
}
