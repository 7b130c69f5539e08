import type { Vec3 } from '../../src/core/vector.js';
import { cellCenter, cellCount, cellOf, type Grid } from '../map/grid.js';

/** A detected interest point; a flat patch of surface that may hold some; or a patch of clutter, such as a lattice. */
export const POINT = 0;
export const FLAT = 1;
export const CLUTTER = 2;

/** The columns of a row of `TargetTable.rows`. */
export const X = 0;
export const NORMAL = 3;
/** The unit vector towards a place from which the target was really seen. */
export const KNOWN_VIEW = 6;
export const BEST = 9;
/** The chance that another image wins the utility that is left. */
export const SUCCESS_PROBABILITY = 10;
export const KIND = 11;
export const STRIDE = 12;

/**
 * The success probability by kind, and by the number of directions tried. A point that failed is hidden from that
 * direction. The first look at a patch finds most of its points, but misses some in recesses.
 */
const SUCCESS_BY_TRIES: readonly (readonly number[])[] = [
  [1, 0.7, 0.5, 0.35, 0.25, 0.15, 0.1, 0.05],
  [1, 0.15, 0.07, 0.04, 0.02],
  [1, 0.4, 0.2, 0.1, 0.05, 0.03],
];
const CONVEXITY = 0.65;
const GOOD_ENOUGH = 0.985;
/** The belief, before any evidence, about the points in a patch; and how many patches of evidence it equals. */
const PRIOR_POINTS_A_PATCH = 1;
const PRIOR_PATCHES = 40;

export interface TargetRecord {
  /** The same on every node. */
  readonly key: number;
  readonly kind: number;
  readonly position: Vec3;
  /** Points to the side from which it was seen. */
  readonly normal: Vec3;
  /** The unit vector towards the sensor that saw it. */
  readonly knownView: Vec3;
}

/** The planning utility of a score. It is convex, because a poor image tends to be replaced later anyway. */
export const utility = (score: number): number => score * (1 - CONVEXITY + CONVEXITY * score);

/** One bit for each of 26 directions from a target. Bit 13, the centre, stands for its `KNOWN_VIEW`. */
export function directionBit(x: number, y: number, z: number): number {
  const third = (value: number): number => +(value > 0.38) + +(value >= -0.38);
  return 1 << (third(x) + 3 * third(y) + 9 * third(z));
}
export const KNOWN_VIEW_BIT = 1 << 13;

export function bitCount(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The known points and surface patches, with the team's best score on each, indexed by block of space. */
export class TargetTable {
  rows = new Float32Array(256 * STRIDE);
  readonly keys: number[] = [];
  /** The directions from which each was tried, as `directionBit`s. */
  readonly tried: number[] = [];
  /** The unfinished targets of each block. */
  readonly open: (OpenTargetList | undefined)[];
  /** The id of a target for each time that one was added or changed. A reader keeps its own place in it. */
  readonly changes: number[] = [];
  /** The blocks that have ever held a target. */
  readonly blocks: number[] = [];
  /** The x, y and z of the centre of each of `blocks`. */
  private readonly centers: number[] = [];
  /** Scales the value of a further look at a patch. `RevisitYieldEstimator` sets it. */
  revisitWeight = 1;
  /** The points that further looks were expected to find, and those found where a first look had missed them. */
  revisitsExpected = 0;
  revisitsFound = 0;
  private readonly ids = new Map<number, number>();
  private readonly blockOf: number[] = [];
  /** The drone that took each best image. */
  private readonly authors: number[] = [];
  private readonly pointsLeft: Float64Array;
  private readonly patchesLeft: Float64Array;
  private readonly revisitsLeft: Float64Array;
  private pointsFound = 0;
  private patchesSearched = 0;

  constructor(readonly grid: Grid) {
    this.open = Array.from({ length: cellCount(grid) }, () => undefined);
    this.pointsLeft = new Float64Array(cellCount(grid));
    this.revisitsLeft = new Float64Array(cellCount(grid));
    this.patchesLeft = new Float64Array(cellCount(grid));
  }

  /** The expected number of interest points in a patch, learned from the patches searched so far. */
  get pointsPerPatch(): number {
    return (this.pointsFound + PRIOR_POINTS_A_PATCH * PRIOR_PATCHES) / (this.patchesSearched + PRIOR_PATCHES);
  }

  idOf(key: number): number | undefined {
    return this.ids.get(key);
  }

  vector(id: number, column: number): Vec3 {
    const at = id * STRIDE + column;
    return [this.rows[at], this.rows[at + 1], this.rows[at + 2]];
  }

  /** The score that a perfect image of a target is expected to add. */
  valueOf(id: number): number {
    if (this.rows[id * STRIDE + KIND] === POINT) return this.remainder(id);
    return this.remainder(id) * this.pointsPerPatch * (this.tried[id] === 0 ? 1 : this.revisitWeight);
  }

  blockValue(block: number): number {
    const patches = this.patchesLeft[block] + this.revisitWeight * this.revisitsLeft[block];
    return Math.max(0, this.pointsLeft[block] + patches * this.pointsPerPatch);
  }

  /** From a place to the centre of `blocks[index]`. */
  blockDistanceM(index: number, place: Vec3): number {
    const x = this.centers[3 * index] - place[0];
    const y = this.centers[3 * index + 1] - place[1];
    const z = this.centers[3 * index + 2] - place[2];
    return Math.sqrt(x * x + y * y + z * z);
  }

  /** Returns the target's id; undefined if it lies outside the grid. */
  add({ key, kind, position, normal, knownView }: TargetRecord): number | undefined {
    const block = cellOf(this.grid, position);
    if (block < 0 || this.ids.has(key)) return this.ids.get(key);
    const id = this.keys.length;
    if (this.rows.length === id * STRIDE) {
      const grown = new Float32Array(2 * this.rows.length);
      grown.set(this.rows);
      this.rows = grown;
    }
    const at = id * STRIDE;
    for (let axis = 0; axis < 3; axis++) {
      this.rows[at + X + axis] = position[axis];
      this.rows[at + NORMAL + axis] = normal[axis];
      this.rows[at + KNOWN_VIEW + axis] = knownView[axis];
    }
    this.rows[at + KIND] = kind;
    this.ids.set(key, id);
    this.keys.push(key);
    this.tried.push(0);
    this.blockOf.push(block);
    this.authors.push(-1);
    if (!this.open[block]) {
      this.open[block] = new OpenTargetList();
      this.blocks.push(block);
      this.centers.push(...cellCenter(this.grid, block));
    }
    if (kind === POINT) this.pointsFound++;
    if (kind === POINT && !this.hasFreshPatchNear(block, position)) this.revisitsFound++;
    this.set(id, 0, 0);
    return id;
  }

  /** Merges a drone's result, in any order with others. Returns whether anything changed. */
  record(id: number, score: number, tried: number, author: number): boolean {
    const best = this.rows[id * STRIDE + BEST];
    const better = Math.fround(score) > best;
    if (!better && (tried & ~this.tried[id]) === 0) return false;
    if (this.rows[id * STRIDE + KIND] === POINT ? better : this.tried[id] === 0) this.authors[id] = author;
    if (this.rows[id * STRIDE + KIND] !== POINT && this.tried[id] === 0) this.patchesSearched++;
    const revisit = this.rows[id * STRIDE + KIND] !== POINT && this.tried[id] !== 0;
    const before = this.remainder(id);
    this.set(id, Math.max(best, score), this.tried[id] | tried);
    if (revisit) this.revisitsExpected += (before - this.remainder(id)) * this.pointsPerPatch;
    return true;
  }

  /** Reopens the points whose best images were lost with a drone. */
  forgetImagesOf(author: number): void {
    this.authors.forEach((by, id) => {
      if (by === author && this.rows[id * STRIDE + KIND] === POINT) this.set(id, 0, 0);
    });
  }

  private hasFreshPatchNear(block: number, [x, y, z]: Vec3): boolean {
    const { rows, tried } = this;
    const reachM = this.grid.cellM / 3;
    return (this.open[block]?.ids ?? []).some((id) => {
      const at = id * STRIDE;
      if (tried[id] !== 0 || rows[at + KIND] === POINT) return false;
      return (rows[at + X] - x) ** 2 + (rows[at + X + 1] - y) ** 2 + (rows[at + X + 2] - z) ** 2 < reachM * reachM;
    });
  }

  /** The running totals in which a target counts. */
  private totalsOf(id: number): Float64Array {
    if (this.rows[id * STRIDE + KIND] === POINT) return this.pointsLeft;
    return this.tried[id] === 0 ? this.patchesLeft : this.revisitsLeft;
  }

  private remainder(id: number): number {
    return this.rows[id * STRIDE + SUCCESS_PROBABILITY] * (1 - utility(this.rows[id * STRIDE + BEST]));
  }

  private set(id: number, best: number, tried: number): void {
    const at = id * STRIDE;
    const block = this.blockOf[id];
    const kind = this.rows[at + KIND];
    const wasOpen = this.rows[at + SUCCESS_PROBABILITY] > 0;
    const changed = best !== this.rows[at + BEST];
    const successProbability = best >= GOOD_ENOUGH ? 0 : (SUCCESS_BY_TRIES[kind].at(bitCount(tried)) ?? 0);
    this.totalsOf(id)[block] -= this.remainder(id);
    this.rows[at + BEST] = best;
    this.rows[at + SUCCESS_PROBABILITY] = successProbability;
    this.tried[id] = tried;
    this.changes.push(id);
    this.totalsOf(id)[block] += this.remainder(id);
    const open = this.open[block];
    if (successProbability > 0 && !wasOpen) open?.add(id, this.rows, at + X, best);
    else if (successProbability === 0 && wasOpen) open?.remove(id);
    else if (wasOpen && changed) open?.setBest(id, best);
  }
}

/** The columns of a row of `OpenTargetList.rows`: a target's position, its normal and its best score. */
export const OPEN_STRIDE = 7;
export const OPEN_BEST = 6;

/**
 * The unfinished targets of one block, in order of arrival. What `GainEstimator`'s first test needs of each is copied
 * into contiguous memory, which takes fewer cache lines to read than rows scattered among all targets.
 */
export class OpenTargetList {
  readonly ids: number[] = [];
  rows = new Float32Array(16 * OPEN_STRIDE);

  /** `place` begins with the position and the normal. */
  add(id: number, place: Float32Array, at: number, best: number): void {
    const row = this.ids.length * OPEN_STRIDE;
    if (row === this.rows.length) {
      const grown = new Float32Array(2 * row);
      grown.set(this.rows);
      this.rows = grown;
    }
    this.ids.push(id);
    for (let column = 0; column < OPEN_BEST; column++) this.rows[row + column] = place[at + column];
    this.rows[row + OPEN_BEST] = best;
  }

  setBest(id: number, best: number): void {
    this.rows[this.ids.indexOf(id) * OPEN_STRIDE + OPEN_BEST] = best;
  }

  remove(id: number): void {
    const index = this.ids.indexOf(id);
    this.rows.copyWithin(index * OPEN_STRIDE, (index + 1) * OPEN_STRIDE, this.ids.length * OPEN_STRIDE);
    this.ids.splice(index, 1);
  }
}

/** The memory of the moving average, in expected points. */
const MEMORY_POINTS = 60;
/** Keeps the value of a revisit above zero, for when nothing else is left to do. */
const MIN_REVISIT_WEIGHT = 0.03;

/**
 * An exponential moving average of the points that revisits of patches find, over those that they were expected to
 * find. Late in a mission that is low, and the time is better spent on reshooting points with poor scores.
 */
export class RevisitYieldEstimator {
  private estimate = 1;
  private expected = 0;
  private found = 0;

  update(targets: TargetTable): void {
    const expected = targets.revisitsExpected - this.expected;
    if (expected < 1) return;
    const weight = 1 - Math.exp(-expected / MEMORY_POINTS);
    this.estimate += weight * ((targets.revisitsFound - this.found) / expected - this.estimate);
    this.expected = targets.revisitsExpected;
    this.found = targets.revisitsFound;
    targets.revisitWeight = Math.min(1, Math.max(MIN_REVISIT_WEIGHT, this.estimate));
  }
}
