import { normalize, type Vec3 } from '../../src/core/vector.js';
import { cellsWithin } from '../map/grid.js';
import type { VoxelMap } from '../map/voxel-map.js';
import {
  OPEN_BEST,
  OPEN_STRIDE,
  BEST,
  directionBit,
  SUCCESS_PROBABILITY,
  KIND,
  NORMAL,
  POINT,
  STRIDE,
  KNOWN_VIEW,
  KNOWN_VIEW_BIT,
  utility,
  X,
  type OpenTargetList,
  type TargetTable,
} from './targets.js';

/** The targets on which an image from one place could improve, with the camera turned as suits each. */
export interface ViewGain {
  readonly ids: number[];
  /** The expected gain of each. */
  readonly gains: number[];
  /** The gain per unit of `utility`: the success probability × the chance of a clear view × the number of points. */
  readonly weights: number[];
  /** The direction bit under which a try from here counts. */
  readonly bits: number[];
  total: number;
}

/** An image below this score is too near the detection threshold to count on. */
export const USEFUL_SCORE = 0.25;
/** The chance of a clear view through so many occupied voxels: a lattice fills voxels that are mostly air. */
const TRANSMISSION = [1, 0.5, 0.25, 0];
/** cos² of the largest angle off the optical axis at which a target is comfortably in the frame. */
const EDGE_COS_SQUARED = 0.72;
/** A direction within this cosine of a point's `KNOWN_VIEW` is taken to be unobstructed. */
const KNOWN_VIEW_COS = 0.975;

/** The chance that a camera sees a place just off a surface. */
export function transmission(map: VoxelMap, from: Vec3, dx: number, dy: number, dz: number): number {
  const { grid, occupied } = map;
  const { origin, cellM, nx, ny, nz } = grid;
  const lengthM = Math.sqrt(dx * dx + dy * dy + dz * dz);
  let x = (from[0] - origin[0]) / cellM;
  let y = (from[1] - origin[1]) / cellM;
  let z = (from[2] - origin[2]) / cellM;
  if (!(x >= 0 && y >= 0 && z >= 0 && x < nx && y < ny && z < nz)) return 0;
  const stepX = dx / lengthM;
  const stepY = dy / lengthM;
  const stepZ = dz / lengthM;
  let crossed = 0;
  for (let steps = (lengthM / cellM - 0.7) | 0; steps > 0; steps--) {
    x += stepX;
    y += stepY;
    z += stepZ;
    crossed += occupied.bitAt(occupied.address(x | 0, y | 0, z | 0));
  }
  return TRANSMISSION[Math.min(crossed, TRANSMISSION.length - 1)];
}

// Scratch space: the targets that pass a first test, and the result being built, whose lists are never shortened.
const shortlisted: number[] = [];
const draft: ViewGain = { ids: [], gains: [], weights: [], bits: [], total: 0 };

/** Estimates the gain of a view, as next-best-view planning needs it: the score that images from a place would add. */
export class GainEstimator {
  constructor(
    readonly targets: TargetTable,
    private readonly map: VoxelMap,
    readonly sharpDepthM: number,
    /** The sine of the steepest upward view that the drone's own hull leaves open. */
    private readonly maxViewSine = Infinity,
  ) {}

  /** The gain on all open targets within `rangeM` of a camera position. */
  viewGainFrom(camera: Vec3, rangeM: number): ViewGain {
    const { open, grid } = this.targets;
    const blocks = cellsWithin(grid, camera, rangeM);
    let count = 0;
    for (let i = 0; i < blocks.length; i++) {
      const list = open[blocks[i]];
      if (list !== undefined) count = this.shortlist(list, camera, rangeM, count);
    }
    const length = this.evaluate(shortlisted, count, camera);
    const { ids, gains, weights, bits, total } = draft;
    return {
      ids: ids.slice(0, length),
      gains: gains.slice(0, length),
      weights: weights.slice(0, length),
      bits: bits.slice(0, length),
      total,
    };
  }

  /** The gain on a few chosen targets alone. */
  gainOn(ids: readonly number[], camera: Vec3): number {
    this.evaluate(ids, ids.length, camera);
    return draft.total;
  }

  /** The unit direction in which most of a view's gain lies. */
  mainDirection({ ids, gains }: ViewGain, camera: Vec3): Vec3 {
    const { rows } = this.targets;
    const sum: [number, number, number] = [0, 0, 0];
    for (let i = 0; i < ids.length; i++) {
      for (let axis = 0; axis < 3; axis++) sum[axis] += gains[i] * (rows[ids[i] * STRIDE + X + axis] - camera[axis]);
    }
    return normalize(sum);
  }

  /**
   * Appends to the first `count` of `shortlisted` the targets in range that face the camera well enough to score, and
   * returns their new number. Most fail, in no order, so the tests share one branch.
   */
  private shortlist({ ids, rows }: OpenTargetList, camera: Vec3, rangeM: number, count: number): number {
    const x = camera[0];
    const y = camera[1];
    const z = camera[2];
    const edgeDepthM = this.sharpDepthM / EDGE_COS_SQUARED;
    const length = ids.length;
    for (let i = 0, at = 0; i < length; i++, at = (at + OPEN_STRIDE) | 0) {
      const dx = x - rows[at];
      const dy = y - rows[at + 1];
      const dz = z - rows[at + 2];
      const squared = dx * dx + dy * dy + dz * dz;
      // Over `squared`, this bounds the score.
      const bound = edgeDepthM * (dx * rows[at + 3] + dy * rows[at + 4] + dz * rows[at + 5]);
      const scores = +(bound >= USEFUL_SCORE * squared) & +(bound > rows[at + OPEN_BEST] * squared);
      if (scores & +(squared <= rangeM * rangeM)) shortlisted[count++] = ids[i];
    }
    return count;
  }

  /** Makes `draft` of the first `count` of `ids`, and returns its length. */
  private evaluate(ids: readonly number[], count: number, camera: Vec3): number {
    const { rows, tried, pointsPerPatch, revisitWeight } = this.targets;
    const liftM = 0.9 * this.map.grid.cellM;
    let length = 0;
    let total = 0;
    for (let i = 0; i < count; i++) {
      const at = ids[i] * STRIDE;
      const dx = camera[0] - rows[at + X];
      const dy = camera[1] - rows[at + X + 1];
      const dz = camera[2] - rows[at + X + 2];
      const squared = dx * dx + dy * dy + dz * dz;
      const nx = rows[at + NORMAL];
      const ny = rows[at + NORMAL + 1];
      const nz = rows[at + NORMAL + 2];
      const height = dx * nx + dy * ny + dz * nz;
      // Resolution goes by depth, not distance, so a camera turned towards the normal does better than one aimed at it.
      const score = Math.min(1, (this.sharpDepthM * height) / Math.max(height * height, EDGE_COS_SQUARED * squared));
      if (!(score >= USEFUL_SCORE) || score < rows[at + BEST] + 0.01) continue;
      const inverse = 1 / Math.sqrt(squared);
      if (-dz * inverse > this.maxViewSine) continue;
      const isPoint = rows[at + KIND] === POINT;
      const fromKnownView =
        isPoint &&
        (tried[ids[i]] & KNOWN_VIEW_BIT) === 0 &&
        (dx * rows[at + KNOWN_VIEW] + dy * rows[at + KNOWN_VIEW + 1] + dz * rows[at + KNOWN_VIEW + 2]) * inverse >
          KNOWN_VIEW_COS;
      const bit = fromKnownView ? KNOWN_VIEW_BIT : directionBit(dx * inverse, dy * inverse, dz * inverse);
      if (tried[ids[i]] & bit) continue;
      const clear = fromKnownView
        ? 1
        : transmission(this.map, camera, nx * liftM - dx, ny * liftM - dy, nz * liftM - dz);
      const weight =
        clear *
        rows[at + SUCCESS_PROBABILITY] *
        (isPoint ? 1 : pointsPerPatch * (tried[ids[i]] === 0 ? 1 : revisitWeight));
      if (weight === 0) continue;
      const gain = weight * (utility(score) - utility(rows[at + BEST]));
      draft.ids[length] = ids[i];
      draft.gains[length] = gain;
      draft.weights[length] = weight;
      draft.bits[length++] = bit;
      total += gain;
    }
    draft.total = total;
    return length;
  }
}

/** The joint gain of several views, in which each target counts once, at its best: a submodular coverage function. */
export class PlannedCoverage {
  private planned = new Float32Array(0);
  /** What each `add` overwrote, so that it can be undone. */
  private readonly undoIds: number[] = [];
  private readonly undoGains: number[] = [];

  /** A mark to which `rewind` can return. */
  get mark(): number {
    return this.undoIds.length;
  }

  /** The marginal gain of a view, given those already planned. */
  marginal({ ids, gains }: ViewGain): number {
    const { planned } = this;
    let added = 0;
    for (let i = 0; i < ids.length; i++) {
      added += Math.max(0, gains[i] - (ids[i] < planned.length ? planned[ids[i]] : 0));
    }
    return added;
  }

  /** The gain already planned for each target of a view. */
  plannedOf({ ids }: ViewGain): number[] {
    return ids.map((id) => (id < this.planned.length ? this.planned[id] : 0));
  }

  /** Plans a share of a view's gains, and returns what that adds. */
  add({ ids, gains }: ViewGain, share = 1): number {
    let added = 0;
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] >= this.planned.length) {
        const grown = new Float32Array(2 * ids[i] + 1);
        grown.set(this.planned);
        this.planned = grown;
      }
      const before = this.planned[ids[i]];
      if (gains[i] <= before) continue;
      this.undoIds.push(ids[i]);
      this.undoGains.push(before);
      this.planned[ids[i]] += share * (gains[i] - before);
      added += share * (gains[i] - before);
    }
    return added;
  }

  rewind(mark = 0): void {
    for (let i = this.undoIds.length - 1; i >= mark; i--) this.planned[this.undoIds[i]] = this.undoGains[i];
    this.undoIds.length = this.undoGains.length = mark;
  }
}
