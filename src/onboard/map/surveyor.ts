import { boxContains, type OrientedBox } from '../../core/box.js';
import { dot, normalize, addScaled, scale, vectorAt, type Vec3 } from '../../core/vector.js';
import type { Briefing } from '../../protocol/policy.js';
import type { Profile } from '../../protocol/specs.js';
import { CLUTTER, FLAT, type TargetRecord } from '../inspection/targets.js';
import type { Findings } from '../team/journal.js';
import type { Airspace } from './airspace.js';
import { cellOf, isInterior } from './grid.js';
import { fitPlane } from './plane-fit.js';
import { cellsAlong, structureHit, type Rays } from './rays.js';

/**
 * The rays that must cross a node for it to be seen, and surveyed. One ray in 40 through a node hits a 5 cm cable in it.
 * The `fast` profile cannot gather that much evidence in useful time, and runs more risk near cables.
 */
const EVIDENCE: Record<Profile, { seen: number; surveyed: number }> = {
  full: { seen: 4, surveyed: 60 },
  standard: { seen: 2, surveyed: 24 },
  fast: { seen: 1, surveyed: 5 },
};
const SIDES = 6;
/** Each voxel keeps its first return, to 1/32 of a cell along each axis. */
const STEPS = 32;
const STORED = 1 << 15;
const FIT_RADIUS_CELLS = 2;
const MIN_FIT_POINTS = 6;
/** After this many returns from one side with no plane, a patch is clutter. */
const CLUTTER_RETURNS = 4;
const SETTLED = 255;
const BOX_MARGIN_M = 0.7;

/** The axis, with its sign, that a vector is nearest to. */
function sideOf([x, y, z]: Vec3): number {
  if (Math.abs(z) > Math.max(Math.abs(x), Math.abs(y))) return z > 0 ? 4 : 5;
  if (Math.abs(y) > Math.abs(x)) return y > 0 ? 2 : 3;
  return x > 0 ? 0 : 1;
}

/** Turns LiDAR rays into known airspace, and into patches of surface: one for each node and the side that it faces. */
export class Surveyor {
  private readonly crossings: Uint8Array;
  private readonly returns: Uint16Array;
  /** For each node and side, the returns seen from there. */
  private readonly sightings: Uint8Array;
  private readonly evidence: { seen: number; surveyed: number };
  private readonly boxes: readonly OrientedBox[];

  constructor(
    briefing: Briefing,
    private readonly airspace: Airspace,
  ) {
    this.crossings = new Uint8Array(airspace.nodes.length);
    this.returns = new Uint16Array(airspace.map.cells.length);
    this.sightings = new Uint8Array(SIDES * airspace.nodes.length);
    this.evidence = EVIDENCE[briefing.profile];
    this.boxes = briefing.boxes;
  }

  /** Marks the airspace, adds what was news to `findings`, and returns the new patches. */
  survey(rays: Rays, maxRangeM: number, findings: Findings): TargetRecord[] {
    const { airspace, crossings } = this;
    const { seen, surveyed } = this.evidence;
    const crossed = cellsAlong(airspace.grid, rays, maxRangeM);
    for (let i = 0; i < crossed.length; i++) {
      const node = crossed[i];
      if (crossings[node] === surveyed) continue;
      const count = ++crossings[node];
      if (count === seen && airspace.markSeen(node)) findings.seen.push(node);
      if (count === surveyed && airspace.markSurveyed(node)) findings.surveyed.push(node);
    }
    const patches: TargetRecord[] = [];
    for (let ray = 0; ray < rays.rangesM.length; ray++) {
      const hit = structureHit(rays, ray);
      const voxel = hit ? cellOf(airspace.map.grid, hit) : -1;
      if (!hit || voxel < 0) continue;
      if (this.returns[voxel] === 0) {
        this.returns[voxel] = this.pack(hit);
        if (airspace.markOccupied(voxel)) findings.occupied.push(voxel);
      }
      const patch = this.patchAt(hit, voxel, scale(vectorAt(rays.directions, ray), -1));
      if (patch) patches.push(patch);
    }
    return patches;
  }

  private pack(hit: Vec3): number {
    const [x, y, z] = this.withinVoxel(hit).map((fraction) => Math.floor(fraction * STEPS));
    return STORED | (x + STEPS * (y + STEPS * z));
  }

  private withinVoxel([x, y, z]: Vec3): Vec3 {
    const { origin, cellM } = this.airspace.map.grid;
    return [((x - origin[0]) / cellM) % 1, ((y - origin[1]) / cellM) % 1, ((z - origin[2]) / cellM) % 1];
  }

  private patchAt(position: Vec3, voxel: number, witness: Vec3): TargetRecord | null {
    const { sightings, airspace } = this;
    const node = cellOf(airspace.grid, position);
    const slot = SIDES * node + sideOf(witness);
    if (sightings[slot] === SETTLED) return null;
    if (!isInterior(airspace.map.grid, voxel, FIT_RADIUS_CELLS)) return null;
    if (!this.boxes.some((box) => boxContains(box, position, BOX_MARGIN_M))) {
      if (++sightings[slot] >= CLUTTER_RETURNS) sightings[slot] = SETTLED;
      return null;
    }
    const around = this.returnsAround(position, voxel);
    const plane = around.length >= MIN_FIT_POINTS ? fitPlane(around) : null;
    const flat = plane !== null && plane.share >= 0.7;
    if (!flat && ++sightings[slot] < CLUTTER_RETURNS) return null;
    sightings[slot] = SETTLED;
    const facing = plane ? scale(plane.normal, dot(plane.normal, witness) < 0 ? -1 : 1) : witness;
    const normal = flat || (plane && plane.share >= 0.4) ? facing : normalize(addScaled(witness, facing, 0.5));
    return { key: SIDES * node + sideOf(normal), kind: flat ? FLAT : CLUTTER, position, normal, witness };
  }

  /** The stored returns near a hit, relative to it, in cells. */
  private returnsAround(hit: Vec3, voxel: number): Vec3[] {
    const { nx, ny } = this.airspace.map.grid;
    const [x, y, z] = this.withinVoxel(hit);
    const points: Vec3[] = [];
    for (let k = -FIT_RADIUS_CELLS; k <= FIT_RADIUS_CELLS; k++) {
      for (let j = -FIT_RADIUS_CELLS; j <= FIT_RADIUS_CELLS; j++) {
        for (let i = -FIT_RADIUS_CELLS; i <= FIT_RADIUS_CELLS; i++) {
          const packed = this.returns[voxel + i + nx * (j + ny * k)];
          if (packed === 0 || i * i + j * j + k * k > 5) continue;
          points.push([i + unpack(packed, 0) - x, j + unpack(packed, 1) - y, k + unpack(packed, 2) - z]);
        }
      }
    }
    return points;
  }
}

const unpack = (packed: number, axis: number): number => (((packed >> (5 * axis)) & (STEPS - 1)) + 0.5) / STEPS;
