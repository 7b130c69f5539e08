import { IntMap } from '../../../src/core/kernel/int-map';
import { resize } from '../../../src/core/kernel/lists';
import { floorOf, normalize, subtract, Vec } from '../../../src/core/kernel/vector';
import { endOf, Ray, withRange } from '../../../src/protocol/kernel/percept';
import { CHANGE_SHIFT, CLOSE, NODE_PROBED, NODE_SEEN, NODE_SURVEYED, PROBED, SURVEYED } from '../constants';
import { Briefing, Evidence } from '../../core/kernel/briefing';
import { NavigationGrid } from './navigation-grid';
import { PatchFitter } from './patches';
import { FREE_RANGE_M, listHits } from './rays';
import { Target, TargetTable } from './targets';
import { carve, listCells, WALK_BATCH } from './walk';

/** A node that is not probed yet is looked at again after this many more rays. */
const PROBE_PERIOD = 8;
const PROBE_DONE = 255;
/** While dense scans bring this few new nodes a ray, only every third is traced through the air. All hits count. */
const QUIET_NEWS = 0.03;
const QUIET_STRIDE = 3;
const DENSE_RAYS = 500;

/** Turns rays into free and occupied voxels, into evidence for the nodes that they cross, and into patches of surface. */
export class ScanIntegrator {
  /** The patches that the last rays added. */
  readonly patches: Target[] = [];
  private readonly crossings: StaticArray<u8>;
  private readonly litFrom: IntMap = new IntMap();
  /** 1 for each count of crossings at which a node may change. */
  private readonly milestones: StaticArray<u8> = new StaticArray<u8>(PROBE_DONE + 1);
  private readonly evidence: Evidence;
  private readonly fitter: PatchFitter | null;
  private readonly samples: i32[] = [];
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
    this.evidence = evidence;
    this.fitter = targets ? new PatchFitter(briefing) : null;
    this.milestones[evidence.seen] = this.milestones[evidence.surveyed] = this.milestones[evidence.probed] = 1;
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
      const position = withRange(endOf(origin, rays[hits[i]]), 0);
      const voxel = floorOf(map.grid.inCells(position));
      airspace.addOccupied(voxel, 0);
      if (!fitter || !map.grid.holds(voxel)) continue;
      const patch = fitter.add(voxel, position, f32x4.neg(direction), changetype<TargetTable>(this.targets));
      if (patch) this.patches.push(patch);
    }
    airspace.update();
  }

  /** The list of samples is overwritten by one of the nodes that reach a milestone, so that the loop has no branch. */
  private countCrossings(origin: Vec): void {
    const crossings = this.crossings;
    const milestones = this.milestones;
    const start = this.samples.dataStart;
    let reached = start;
    for (let at = start, end = start + 4 * this.samples.length; at < end; at += 4) {
      const node = load<i32>(at);
      let count: i32 = crossings[node];
      count += i32(count != PROBE_DONE);
      crossings[node] = u8(count);
      store<i32>(reached, (node << 8) | count);
      reached += usize(milestones[count]) << 2;
    }
    for (let at = start; at < reached; at += 4) this.promote(load<i32>(at) >>> 8, load<u8>(at), origin);
  }

  private promote(node: i32, count: i32, origin: Vec): void {
    const airspace = this.airspace;
    const changes = airspace.map.changes;
    const tight = (airspace.nodes[node] & CLOSE) != 0;
    if (count == this.evidence.seen) {
      if (airspace.markSeen(node)) changes.push((node << CHANGE_SHIFT) | NODE_SEEN);
    } else if (count == this.evidence.surveyed) {
      if (airspace.mark(node, SURVEYED)) changes.push((node << CHANGE_SHIFT) | NODE_SURVEYED);
      if (tight) this.noteSides(node, origin);
    } else {
      // Only the nodes of tight passages need probing.
      const passed = tight && this.noteSides(node, origin);
      this.crossings[node] = u8(passed || !tight ? PROBE_DONE : this.evidence.probed - PROBE_PERIOD);
      if (passed && airspace.mark(node, PROBED)) changes.push((node << CHANGE_SHIFT) | NODE_PROBED);
    }
  }

  /** Returns whether the node has now been lit from two opposite sides. */
  private noteSides(node: i32, origin: Vec): bool {
    const direction = normalize(subtract(origin, this.airspace.grid.centerAt(node)));
    const above = i32x4.bitmask(f32x4.gt(direction, f32x4.splat(0.3))) & 7;
    const below = i32x4.bitmask(f32x4.lt(direction, f32x4.splat(-0.3))) & 7;
    const sides = this.litFrom.get(node) | above | (below << 3);
    this.litFrom.set(node, sides);
    return (sides & (sides >> 3)) != 0;
  }
}
