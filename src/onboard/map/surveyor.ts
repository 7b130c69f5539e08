import { boxContains, type OrientedBox } from '../../core/box.js';
import { dot, normalize, addScaled, scale, subtract, type Vec3 } from '../../core/vector.js';
import type { Briefing } from '../../protocol/policy.js';
import type { Profile } from '../../protocol/specs.js';
import { CLUTTER, FLAT, type TargetRecord } from '../inspection/targets.js';
import type { Findings } from '../team/journal.js';
import { CLOSE, SOLID, type Airspace } from './airspace.js';
import { cellAt, cellCenter, isInterior } from './grid.js';
import { fitPlane } from './plane-fit.js';
import { cellsAlong, cellsHit, type Rays } from './rays.js';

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
const SIDES = 6;
/** Each voxel keeps its first return, to 1/32 of a cell along each axis. */
const STEPS = 32;
/** The flag of a voxel that has one. */
const RETURNED = 64;
const FIT_RADIUS_CELLS = 2;
const MIN_FIT_POINTS = 6;
/** After this many returns from one side with no plane, a patch is clutter. */
const CLUTTER_RETURNS = 4;
const SETTLED = 255;
const BOX_MARGIN_M = 0.7;

/** The returns around the hit in hand. */
const around = new Float64Array(3 * (2 * FIT_RADIUS_CELLS + 1) ** 3);

/** The axis, with its sign, that a vector is nearest to. */
function sideOf(x: number, y: number, z: number): number {
  if (Math.abs(z) > Math.max(Math.abs(x), Math.abs(y))) return z > 0 ? 4 : 5;
  if (Math.abs(y) > Math.abs(x)) return y > 0 ? 2 : 3;
  return x > 0 ? 0 : 1;
}

/** Turns LiDAR rays into known airspace, and into patches of surface: one for each node and the side that it faces. */
export class Surveyor {
  private readonly crossings: Uint8Array;
  private readonly litFrom = new Map<number, number>();
  private readonly returns = new Map<number, number>();
  /** For each node and side, the returns seen from there. */
  private readonly sightings: Uint8Array;
  private readonly evidence: { seen: number; surveyed: number; probed: number };
  private readonly boxes: readonly OrientedBox[];
  private scans = 0;
  private newsPerRay = 1;

  constructor(
    briefing: Briefing,
    private readonly airspace: Airspace,
  ) {
    this.crossings = new Uint8Array(airspace.nodes.length);
    this.sightings = new Uint8Array(SIDES * airspace.nodes.length);
    this.evidence = EVIDENCE[briefing.profile];
    this.boxes = briefing.boxes;
  }

  /** Marks the airspace, adds what was news to `findings`, and returns the new patches. */
  survey(rays: Rays, maxRangeM: number, findings: Findings): TargetRecord[] {
    if (++this.scans % QUIET_STRIDE === 0 || this.newsPerRay > QUIET_NEWS || rays.rangesM.length < DENSE_RAYS) {
      const before = findings.seen.length + findings.surveyed.length;
      this.countCrossings(cellsAlong(this.airspace.grid, rays, maxRangeM), rays.origin, findings);
      const news = (findings.seen.length + findings.surveyed.length - before) / Math.max(1, rays.rangesM.length);
      this.newsPerRay += 0.3 * (news - this.newsPerRay);
    }
    const { airspace, returns, sightings } = this;
    const { cells } = airspace.map;
    const { directions, rangesM } = rays;
    const [x0, y0, z0] = rays.origin;
    const voxels = cellsHit(airspace.map.grid, rays);
    const patches: TargetRecord[] = [];
    for (let ray = 0; ray < voxels.length; ray++) {
      const voxel = voxels[ray];
      if (voxel < 0) continue;
      const dx = directions[3 * ray];
      const dy = directions[3 * ray + 1];
      const dz = directions[3 * ray + 2];
      const x = x0 + dx * rangesM[ray];
      const y = y0 + dy * rangesM[ray];
      const z = z0 + dz * rangesM[ray];
      if (!(cells[voxel] & RETURNED)) {
        cells[voxel] |= RETURNED;
        returns.set(voxel, this.pack(x, y, z));
        if (airspace.markOccupied(voxel)) findings.occupied.push(voxel);
      }
      const node = cellAt(airspace.grid, x, y, z);
      if (sightings[SIDES * node + sideOf(-dx, -dy, -dz)] === SETTLED) continue;
      const patch = this.patchAt([x, y, z], voxel, node, [-dx, -dy, -dz]);
      if (patch) patches.push(patch);
    }
    return patches;
  }

  private countCrossings(crossed: Int32Array, origin: Vec3, findings: Findings): void {
    const { airspace, crossings } = this;
    const { seen, surveyed, probed } = this.evidence;
    for (let i = 0; i < crossed.length; i++) {
      const node = crossed[i];
      if (crossings[node] === PROBE_DONE) continue;
      const count = ++crossings[node];
      if (count === seen) {
        if (airspace.markSeen(node)) findings.seen.push(node);
      } else if (count === surveyed) {
        if (airspace.markSurveyed(node)) findings.surveyed.push(node);
        if (airspace.nodes[node] & CLOSE) this.noteSides(node, origin);
      } else if (count === probed) {
        // Only the nodes of tight passages need probing.
        const tight = (airspace.nodes[node] & (CLOSE | SOLID)) === CLOSE;
        const passed = tight && this.noteSides(node, origin);
        crossings[node] = passed || !tight ? PROBE_DONE : probed - PROBE_PERIOD;
        if (passed && airspace.markProbed(node)) findings.probed.push(node);
      }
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

  private pack(x: number, y: number, z: number): number {
    const { origin, cellM } = this.airspace.map.grid;
    const step = (offsetM: number): number => ((offsetM / cellM) * STEPS) & (STEPS - 1);
    return step(x - origin[0]) + STEPS * (step(y - origin[1]) + STEPS * step(z - origin[2]));
  }

  private patchAt(position: Vec3, voxel: number, node: number, witness: Vec3): TargetRecord | null {
    const { sightings, airspace } = this;
    const slot = SIDES * node + sideOf(...witness);
    if (!isInterior(airspace.map.grid, voxel, FIT_RADIUS_CELLS)) return null;
    if (!this.boxes.some((box) => boxContains(box, position, BOX_MARGIN_M))) {
      if (++sightings[slot] >= CLUTTER_RETURNS) sightings[slot] = SETTLED;
      return null;
    }
    const count = this.gatherReturns(this.pack(...position), voxel);
    const plane = count >= MIN_FIT_POINTS ? fitPlane(around, count) : null;
    const flat = plane !== null && plane.share >= 0.7;
    if (!flat && ++sightings[slot] < CLUTTER_RETURNS) return null;
    sightings[slot] = SETTLED;
    const facing = plane ? scale(plane.normal, dot(plane.normal, witness) < 0 ? -1 : 1) : witness;
    const normal = plane && plane.share >= 0.4 ? facing : normalize(addScaled(witness, facing, 0.5));
    return { key: SIDES * node + sideOf(...normal), kind: flat ? FLAT : CLUTTER, position, normal, witness };
  }

  /** Fills `around` with the stored returns near a packed hit, relative to it, in cells. Returns their number. */
  private gatherReturns(hit: number, voxel: number): number {
    const { cells, grid } = this.airspace.map;
    const { nx, ny } = grid;
    let count = 0;
    for (let k = -FIT_RADIUS_CELLS; k <= FIT_RADIUS_CELLS; k++) {
      for (let j = -FIT_RADIUS_CELLS; j <= FIT_RADIUS_CELLS; j++) {
        for (let i = -FIT_RADIUS_CELLS; i <= FIT_RADIUS_CELLS; i++) {
          const neighbor = voxel + i + nx * (j + ny * k);
          if (i * i + j * j + k * k > 5 || !(cells[neighbor] & RETURNED)) continue;
          const packed = this.returns.get(neighbor) ?? hit;
          around[3 * count] = i + unpack(packed, 0) - unpack(hit, 0);
          around[3 * count + 1] = j + unpack(packed, 1) - unpack(hit, 1);
          around[3 * count++ + 2] = k + unpack(packed, 2) - unpack(hit, 2);
        }
      }
    }
    return count;
  }
}

const unpack = (packed: number, axis: number): number => ((packed >> (5 * axis)) & (STEPS - 1)) / STEPS;
