import { IntMap } from '../../../src/core/kernel/int-map';
import { distance, Vec } from '../../../src/core/kernel/vector';
import { POINT } from '../constants';
import { Grid } from '../../core/kernel/grid';

/**
 * The success probability by kind, and by the number of directions tried. A point that failed is hidden from that
 * direction. The first look at a patch finds most of its points, but misses some in recesses.
 */
const MOST_TRIES = 8;
// prettier-ignore
const SUCCESS_BY_TRIES: StaticArray<f32> = [
  1, 0.7, 0.5, 0.35, 0.25, 0.15, 0.1, 0.05,
  1, 0.15, 0.07, 0.04, 0.02, 0, 0, 0,
  1, 0.4, 0.2, 0.1, 0.05, 0.03, 0, 0,
];
const CONVEXITY = 0.65;
const GOOD_ENOUGH = 0.985;
/** The belief, before any evidence, about the points in a patch; and how many patches of evidence it equals. */
const PRIOR_POINTS_A_PATCH: f64 = 1;
const PRIOR_PATCHES: f64 = 40;

/** The planning utility of a score. It is convex, because a poor image tends to be replaced later anyway. */
export function utility(score: f64): f64 {
  return score * (1 - CONVEXITY + CONVEXITY * score);
}

/** One bit for each of 26 directions from a target. Bit 13, the centre, stands for its `knownView`. */
export function directionBit(direction: Vec): i32 {
  const thirds = i32x4.add(f32x4.gt(direction, f32x4.splat(0.38)), f32x4.ge(direction, f32x4.splat(-0.38)));
  return 1 << -(i32x4.extract_lane(thirds, 0) + 3 * i32x4.extract_lane(thirds, 1) + 9 * i32x4.extract_lane(thirds, 2));
}
export const KNOWN_VIEW_BIT = 1 << 13;

/** A detected interest point, or a patch of surface that may hold some. `../targets.ts` reads it in this order, up to `kind`. */
export class Target {
  position: Vec = f32x4.splat(0);
  /** Points to the side from which it was seen. */
  normal: Vec = f32x4.splat(0);
  /** The unit vector towards a place from which it was really seen. */
  knownView: Vec = f32x4.splat(0);
  /** The team's best score. */
  best: f32 = 0;
  /** The directions from which it was tried, as `directionBit`s. */
  tried: i32 = 0;
  kind: i32 = 0;
  /** The chance that another image wins the utility that is left. */
  successProbability: f32 = 0;
  /** Its place in the table. */
  id: i32 = 0;
  /** The same on every node. */
  key: i32 = 0;
  block: i32 = 0;
  /** The drone that took the best image. */
  author: i32 = -1;
  /** The good images that it has had since its last try was recorded. */
  images: i32 = 0;
  /** Whether this drone has a result on it that it has not told of. */
  untold: bool = false;

  get isPoint(): bool {
    return this.kind == POINT;
  }

  get remainder(): f64 {
    return this.successProbability * (1 - utility(this.best));
  }
}

/** The targets of one block of space. */
export class TargetBlock {
  /** The unfinished ones, in order of arrival. */
  readonly open: Target[] = [];
  /** What is left of them, in running totals. */
  pointsLeft: f64 = 0;
  patchesLeft: f64 = 0;
  revisitsLeft: f64 = 0;

  count(target: Target, sign: f64): void {
    if (target.isPoint) this.pointsLeft += sign * target.remainder;
    else if (target.tried == 0) this.patchesLeft += sign * target.remainder;
    else this.revisitsLeft += sign * target.remainder;
  }
}

/** The known points and surface patches, with the team's best score on each. `../targets.ts` reads the first five fields. */
export class TargetTable {
  /** Scales the value of a further look at a patch. */
  revisitWeight: f64 = 1;
  /** The points that further looks were expected to find, and those found where a first look had missed them. */
  revisitsExpected: f64 = 0;
  revisitsFound: f64 = 0;
  /** By id. */
  readonly all: Target[] = [];
  /** The blocks that have ever held a target. */
  readonly blocks: i32[] = [];
  /** A target for each time that one was added or changed. A reader keeps its own place in it. */
  readonly changes: Target[] = [];
  readonly byBlock: StaticArray<TargetBlock | null>;
  private readonly byKey: IntMap = new IntMap();
  private pointsFound: f64 = 0;
  private patchesSearched: f64 = 0;

  constructor(readonly grid: Grid) {
    this.byBlock = new StaticArray<TargetBlock | null>(grid.count);
  }

  /** The expected number of interest points in a patch, learned from the patches searched so far. */
  get pointsPerPatch(): f64 {
    return (this.pointsFound + PRIOR_POINTS_A_PATCH * PRIOR_PATCHES) / (this.patchesSearched + PRIOR_PATCHES);
  }

  find(key: i32): Target | null {
    return changetype<Target | null>(usize(this.byKey.get(key)));
  }

  /** How many points a target stands for. */
  pointsOf(target: Target): f64 {
    return target.isPoint ? 1 : this.pointsPerPatch * (target.tried == 0 ? 1 : this.revisitWeight);
  }

  /** The score that perfect images of a block's targets are expected to add. */
  blockValue(index: i32): f64 {
    const block = this.byBlock[index];
    if (!block) return 0;
    return max(
      0,
      block.pointsLeft + (block.patchesLeft + this.revisitWeight * block.revisitsLeft) * this.pointsPerPatch,
    );
  }

  /** The key must be new. Null if it lies outside the grid. */
  add(key: i32, kind: i32, position: Vec, normal: Vec, knownView: Vec): Target | null {
    const block = this.grid.indexAt(position);
    if (block < 0) return null;
    const target = new Target();
    target.position = position;
    target.normal = normal;
    target.knownView = knownView;
    target.kind = kind;
    target.key = key;
    target.block = block;
    target.id = this.all.push(target) - 1;
    this.byKey.set(key, i32(changetype<usize>(target)));
    if (!this.byBlock[block]) {
      this.byBlock[block] = new TargetBlock();
      this.blocks.push(block);
    }
    if (kind == POINT) this.pointsFound++;
    if (kind == POINT && !this.hasFreshPatchNear(target)) this.revisitsFound++;
    this.set(target, 0, 0);
    return target;
  }

  /** Merges a drone's result, in any order with others. Returns whether anything changed. */
  record(target: Target, score: f32, tried: i32, author: i32): bool {
    const better = score > target.best;
    if (!better && (tried & ~target.tried) == 0) return false;
    if (target.isPoint ? better : target.tried == 0) target.author = author;
    if (!target.isPoint && target.tried == 0) this.patchesSearched++;
    const revisit = !target.isPoint && target.tried != 0;
    const before = target.remainder;
    this.set(target, better ? score : target.best, target.tried | tried);
    if (revisit) this.revisitsExpected += (before - target.remainder) * this.pointsPerPatch;
    return true;
  }

  /** Reopens the points whose best images were lost with a drone. */
  forgetImagesOf(author: i32): void {
    for (let id = 0; id < this.all.length; id++) {
      if (this.all[id].author == author && this.all[id].isPoint) this.set(this.all[id], 0, 0);
    }
  }

  private blockOf(target: Target): TargetBlock {
    return changetype<TargetBlock>(this.byBlock[target.block]);
  }

  private hasFreshPatchNear(point: Target): bool {
    const open = this.blockOf(point).open;
    for (let i = 0; i < open.length; i++) {
      if (open[i].tried == 0 && !open[i].isPoint && distance(open[i].position, point.position) < this.grid.cellM / 3)
        return true;
    }
    return false;
  }

  private set(target: Target, best: f32, tried: i32): void {
    const block = this.blockOf(target);
    const wasOpen = target.successProbability > 0;
    const finished = best >= GOOD_ENOUGH || popcnt(tried) >= MOST_TRIES;
    block.count(target, -1);
    target.best = best;
    target.tried = tried;
    target.successProbability = finished ? 0 : SUCCESS_BY_TRIES[MOST_TRIES * target.kind + popcnt(tried)];
    block.count(target, 1);
    this.changes.push(target);
    const open = block.open;
    if (target.successProbability > 0 == wasOpen) return;
    if (!wasOpen) {
      open.push(target);
      return;
    }
    for (let i = open.indexOf(target) + 1; i < open.length; i++) open[i - 1] = open[i];
    open.pop();
  }
}
