import type { Address } from '../../src/core/arena.js';
import { distance, type Vec3 } from '../../src/core/vector.js';
import { BLOCK_CELLS } from '../core/limits.js';
import { cellCenter, coarsen, type Grid } from '../core/grid.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';

/** A detected interest point, or a patch of surface that may hold some. `kernel/targets.ts` says what each field means. */
export interface Target {
  readonly position: Vec3;
  readonly normal: Vec3;
  readonly knownView: Vec3;
  readonly best: number;
  readonly tried: number;
  readonly kind: number;
}

interface Calls {
  pointsPerPatch(targets: Address): number;
  valueOfTarget(targets: Address, id: number): number;
  valueOfBlock(targets: Address, block: number): number;
  openTargetsOf(targets: Address, block: number): Address;
}

/** The fields of the kernel's `TargetTable`, in 64-bit and in 32-bit words, and those of a `Target`. */
const DOUBLE = { revisitWeight: 0, revisitsExpected: 1, revisitsFound: 2 };
const LIST = { all: 6, blocks: 7 };
const TARGET = { best: 12, tried: 13, kind: 14, id: 16 };

/** The known points and surface patches, with the team's best score on each, indexed by block of space. */
export class TargetTable extends OnboardPart<Calls> {
  readonly grid: Grid;
  private readonly knownBlocks: number[] = [];
  private readonly centers: Vec3[] = [];

  constructor(onboard: Onboard, address: Address) {
    super(onboard, () => address);
    this.grid = coarsen(onboard.grid, BLOCK_CELLS);
  }

  get count(): number {
    return this.arena.list(this.arena.field(this.address, LIST.all)).length;
  }

  /** The blocks that have ever held a target. */
  get blocks(): readonly number[] {
    const { arena, knownBlocks } = this;
    const { start, length } = arena.list(arena.field(this.address, LIST.blocks));
    while (knownBlocks.length < length) {
      const block = arena.field(start, knownBlocks.length);
      knownBlocks.push(block);
      this.centers.push(cellCenter(this.grid, block));
    }
    return knownBlocks;
  }

  /** The expected number of interest points in a patch, learned from the patches searched so far. */
  get pointsPerPatch(): number {
    return this.calls.pointsPerPatch(this.address);
  }

  /** The points that further looks at patches were expected to find, and those found where a first look had missed them. */
  get revisits(): { readonly expected: number; readonly found: number } {
    const { f64 } = this.arena;
    return {
      expected: f64[(this.address >> 3) + DOUBLE.revisitsExpected],
      found: f64[(this.address >> 3) + DOUBLE.revisitsFound],
    };
  }

  /** Scales the value of a further look at a patch. */
  set revisitWeight(weight: number) {
    this.arena.f64[(this.address >> 3) + DOUBLE.revisitWeight] = weight;
  }

  /** A copy. */
  at(id: number): Target {
    const { arena } = this;
    const target = this.addressOf(id);
    return {
      position: arena.vector(target),
      normal: arena.vector(target, 1),
      knownView: arena.vector(target, 2),
      best: arena.f32[(target >> 2) + TARGET.best],
      tried: arena.field(target, TARGET.tried),
      kind: arena.field(target, TARGET.kind),
    };
  }

  positionOf(id: number): Vec3 {
    return this.arena.vector(this.addressOf(id));
  }

  /** The score that a perfect image of a target is expected to add. */
  targetValue(id: number): number {
    return this.calls.valueOfTarget(this.address, id);
  }

  blockValue(block: number): number {
    return this.calls.valueOfBlock(this.address, block);
  }

  /** From a place to the centre of `blocks[index]`. */
  blockDistanceM(index: number, place: Vec3): number {
    return distance(this.centers[index], place);
  }

  /** The unfinished targets of one of `blocks`. */
  openIn(block: number): number[] {
    const { arena } = this;
    return Array.from(arena.integers(this.calls.openTargetsOf(this.address, block)), (target) =>
      arena.field(target, TARGET.id),
    );
  }

  private addressOf(id: number): Address {
    const { arena } = this;
    return arena.field(arena.list(arena.field(this.address, LIST.all)).start, id);
  }
}
