import { boxContains, type OrientedBox } from '../../src/core/box.js';
import { dot, normalize, addScaled, scale, subtract, type Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { Profile } from '../../src/protocol/specs.js';
import { CLUTTER, FLAT, type TargetRecord } from '../inspection/targets.js';
import type { Findings } from '../team/log-entry.js';
import { BORDER_VOXELS, CLOSE, type NavigationGrid } from './navigation-grid.js';
import { cellCenter, isInterior } from './grid.js';
import { FREE_RANGE_M, insertRays } from './insert-rays.js';
import { fitPlane } from './plane-fit.js';
import { cellsAlong } from './ray-walker.js';
import { HIT_IS_NEW, HIT_LENGTH, type Rays } from './rays.js';
import { GATHER_RADIUS_CELLS, LidarReturnStore, sideOf, SIDES } from './returns.js';

/**
 * The rays that must cross a node for it to be seen, surveyed and probed. One ray in 40 through a node hits a 5 cm cable in it.
 * The `fast` profile cannot gather that much evidence in useful time, and runs more risk near cables.
 */
const EVIDENCE: Record<Profile, { seen: number; surveyed: number; probed: number }> = {
  full: { seen: 4, surveyed: 60, probed: 240 },
  standard: { seen: 2, surveyed: 24, probed: 100 },
  fast: { seen: 1, surveyed: 5, probed: 40 },
};
/** A node that is not probed yet is looked at again after this many more rays. */
const PROBE_PERIOD = 8;
const PROBE_DONE = 255;
/** While dense scans bring this few new nodes a ray, only every third is traced through the air. All hits count. */
const QUIET_NEWS = 0.03;
const QUIET_STRIDE = 3;
const DENSE_RAYS = 500;
const MIN_FIT_POINTS = 6;
/** After this many returns from one side with no plane, a patch is clutter. */
const CLUTTER_RETURNS = 4;
const SETTLED = 255;
const BOX_MARGIN_M = 0.7;

/** The returns around the hit in hand. */
const around = new Float64Array(3 * (2 * GATHER_RADIUS_CELLS + 1) ** 3);

/**
 * The world model's stage on top of `insertRays`. It turns rays into evidence for the nodes that they cross, and hits into
 * patches of surface: one for each node and the side that it faces.
 */
export class ScanIntegrator {
  private readonly crossings: Uint8Array;
  private readonly litFrom = new Map<number, number>();
  /** Its counters are the returns that a node has had from each side. */
  private readonly returns: LidarReturnStore;
  /** 1 for each count of crossings at which a node may change. */
  private readonly milestones = new Uint8Array(PROBE_DONE + 1);
  private readonly evidence: { seen: number; surveyed: number; probed: number };
  private readonly boxes: readonly OrientedBox[];
  private scans = 0;
  private newsPerRay = 1;

  constructor(
    briefing: Briefing,
    private readonly airspace: NavigationGrid,
  ) {
    this.crossings = new Uint8Array(airspace.nodes.length);
    this.returns = new LidarReturnStore(airspace.map.grid);
    this.evidence = EVIDENCE[briefing.profile];
    for (const count of Object.values(this.evidence)) this.milestones[count] = 1;
    this.boxes = briefing.boxes;
  }

  /** Marks the airspace, adds what was news to `findings`, and returns the new patches. */
  survey(rays: Rays, maxRangeM: number, findings: Findings): TargetRecord[] {
    const traced =
      ++this.scans % QUIET_STRIDE === 0 || this.newsPerRay > QUIET_NEWS || rays.rangesM.length < DENSE_RAYS;
    if (traced) {
      const before = findings.seen.length + findings.surveyed.length;
      this.countCrossings(cellsAlong(this.airspace.grid, rays, maxRangeM), rays.origin, findings);
      const news = (findings.seen.length + findings.surveyed.length - before) / Math.max(1, rays.rangesM.length);
      this.newsPerRay += 0.3 * (news - this.newsPerRay);
    }
    const { airspace, returns } = this;
    const { grid } = airspace.map;
    const { origin, directions, rangesM } = rays;
    const hits = insertRays(airspace.map, rays, traced ? Math.min(FREE_RANGE_M, maxRangeM) : 0, BORDER_VOXELS);
    const patches: TargetRecord[] = [];
    for (let at = 0; at < hits.length; at += HIT_LENGTH) {
      const ray = hits[at];
      const i = hits[at + 1];
      const j = hits[at + 2];
      const k = hits[at + 3];
      const dx = directions[3 * ray];
      const dy = directions[3 * ray + 1];
      const dz = directions[3 * ray + 2];
      const x = origin[0] + dx * rangesM[ray];
      const y = origin[1] + dy * rangesM[ray];
      const z = origin[2] + dz * rangesM[ray];
      const voxel = i + grid.nx * (j + grid.ny * k);
      if (!returns.has(i, j, k)) returns.keep(i, j, k, returns.pack(x, y, z));
      if (hits[at + HIT_IS_NEW] === 1) {
        airspace.inflate(i, j, k);
        findings.occupied.push(voxel);
      }
      const counter = returns.counterOf(i, j, k, sideOf(-dx, -dy, -dz));
      if (returns.values[counter] === SETTLED || !isInterior(grid, voxel, GATHER_RADIUS_CELLS)) continue;
      const patch = this.patchAt([x, y, z], [i, j, k], counter, [-dx, -dy, -dz]);
      if (patch) patches.push(patch);
    }
    return patches;
  }

  private countCrossings(crossed: Int32Array, origin: Vec3, findings: Findings): void {
    const { crossings, milestones } = this;
    for (let i = 0; i < crossed.length; i++) {
      const node = crossed[i];
      const count = crossings[node] + +(crossings[node] !== PROBE_DONE);
      crossings[node] = count;
      if (milestones[count] === 1) this.promote(node, count, origin, findings);
    }
  }

  private promote(node: number, count: number, origin: Vec3, findings: Findings): void {
    const { airspace, evidence } = this;
    if (count === evidence.seen) {
      if (airspace.markSeen(node)) findings.seen.push(node);
    } else if (count === evidence.surveyed) {
      if (airspace.markSurveyed(node)) findings.surveyed.push(node);
      if (airspace.nodes[node] & CLOSE) this.noteSides(node, origin);
    } else {
      // Only the nodes of tight passages need probing.
      const tight = (airspace.nodes[node] & CLOSE) !== 0;
      const passed = tight && this.noteSides(node, origin);
      this.crossings[node] = passed || !tight ? PROBE_DONE : evidence.probed - PROBE_PERIOD;
      if (passed && airspace.markProbed(node)) findings.probed.push(node);
    }
  }

  /** Returns whether the node has now been lit from two opposite sides. */
  private noteSides(node: number, origin: Vec3): boolean {
    const direction = normalize(subtract(origin, cellCenter(this.airspace.grid, node)));
    let sides = this.litFrom.get(node) ?? 0;
    for (let axis = 0; axis < 3; axis++) {
      if (Math.abs(direction[axis]) > 0.3) sides |= (direction[axis] > 0 ? 1 : 8) << axis;
    }
    this.litFrom.set(node, sides);
    return (sides & (sides >> 3)) !== 0;
  }

  private patchAt(position: Vec3, [i, j, k]: Vec3, counter: number, witness: Vec3): TargetRecord | null {
    const { returns } = this;
    const { values } = returns;
    if (!this.boxes.some((box) => boxContains(box, position, BOX_MARGIN_M))) {
      if (++values[counter] >= CLUTTER_RETURNS) values[counter] = SETTLED;
      return null;
    }
    const count = returns.gather(i, j, k, returns.pack(position[0], position[1], position[2]), around);
    const plane = count >= MIN_FIT_POINTS ? fitPlane(around, count) : null;
    const flat = plane !== null && plane.share >= 0.7;
    if (!flat && ++values[counter] < CLUTTER_RETURNS) return null;
    values[counter] = SETTLED;
    const facing = plane ? scale(plane.normal, dot(plane.normal, witness) < 0 ? -1 : 1) : witness;
    const normal = plane && plane.share >= 0.4 ? facing : normalize(addScaled(witness, facing, 0.5));
    const { nx, ny } = this.airspace.grid;
    const key = SIDES * ((i >> 1) + nx * ((j >> 1) + ny * (k >> 1))) + sideOf(normal[0], normal[1], normal[2]);
    return { key, kind: flat ? FLAT : CLUTTER, position, normal, knownView: witness };
  }
}
