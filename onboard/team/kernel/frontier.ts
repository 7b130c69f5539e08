import { liesInAny } from '../../../src/core/kernel/box';
import { add, distance, vec, Vec } from '../../../src/core/kernel/vector';
import { BLOCK_CELLS } from '../../core/limits';
import { CLOSE, OPEN, PROBED, SEEN, SOLID, SURVEYED } from '../../map/constants';
import { Grid, kOf } from '../../core/kernel/grid';
import { WorldModel } from './world-model';

/** A position, and in the fourth lane the patches of surface that mapping there may reveal or open to the photographers. */
export type FrontierCell = v128;

export function valueOf(cell: FrontierCell): f64 {
  return f32x4.extract_lane(cell, 3);
}

export function withValue(position: Vec, value: f64): FrontierCell {
  return f32x4.replace_lane(position, 3, f32(value));
}

/** Four, so that a layer of a block is one vector of bytes. */
const BLOCK_NODES = BLOCK_CELLS / 2;
/** Photographers stand outside the boxes too, so the air around them needs mapping. */
const BOX_MARGIN_CELLS: f64 = 4;
const VISIT_RADIUS_M: f64 = 10;
/** The factor on a block's value for each second with an explorer beside it, since what stays unknown may be unobservable. */
const VISIT_DECAY = 0.7;
/**
 * A visit may have passed on the wrong side of a wall, and left a whole face unmapped. So this often every block gets
 * back a share of its value, which halves each time.
 */
const SECOND_LOOK_S: f64 = 100;
const SECOND_LOOK_SHARE = 0.4;
const REFRESH_S = 1.5;
/** Patches for each node: of frontier beside a structure, of frontier in open air, and of space that no ray has reached. */
const YIELD_BESIDE = 0.25;
const YIELD_OPEN = 0.04;
const YIELD_UNSEEN = 0.01;
/** A covered node that photographers cannot enter yet counts as this many of frontier: it opens a floor and a ceiling. */
const COVERED_WEIGHT = 2;
/** The distance over which the LiDAR clears a frontier. */
const REACH_M: f64 = 22;
/** It or a neighbour has held a target. */
const BESIDE_SURFACE: u8 = 1;
/** Every node is seen, and none is frontier. */
const MAPPED: u8 = 2;

/** A bit for each of 16 nodes whose flags, of those in `mask`, are `wanted`. */
function matching(flags: v128, mask: i32, wanted: i32): u64 {
  return u64(i8x16.bitmask(i8x16.eq(v128.and(flags, i8x16.splat(i8(mask))), i8x16.splat(i8(wanted)))));
}

/** Frontier exploration: the boundary between known and unknown space, by block, with the value of mapping each part. */
export class FrontierMap {
  readonly cells: FrontierCell[] = [];
  private readonly grid: Grid;
  private readonly blocks: i32[] = [];
  private readonly visitDiscount: StaticArray<f32>;
  /** `BESIDE_SURFACE` and `MAPPED` for each block. They are never cleared. */
  private readonly blockFlags: StaticArray<u8>;
  private readonly around: i32[] = [];
  private surfaceBlocks: i32 = 0;
  private refreshedAtS: f64 = -Infinity;
  private visitedAtS: f64 = 0;
  private secondLooks: i32 = 0;

  constructor(private readonly world: WorldModel) {
    const grid = world.targets.grid;
    this.grid = grid;
    this.visitDiscount = new StaticArray<f32>(grid.count);
    this.blockFlags = new StaticArray<u8>(grid.count);
    this.visitDiscount.fill(1);
    const marginM = BOX_MARGIN_CELLS * world.briefing.grid.cellM;
    for (let block = 0; block < grid.count; block++) {
      if (liesInAny(world.briefing.roster.boxes, grid.centerAt(block), marginM)) this.blocks.push(block);
    }
  }

  /** Call once a tick. */
  observe(): void {
    const percept = this.world.briefing.percept;
    const timeS = percept.timeS;
    if (timeS - this.visitedAtS < 1) return;
    this.visitedAtS = timeS;
    if (timeS >= SECOND_LOOK_S * (this.secondLooks + 1)) {
      const share = f32(SECOND_LOOK_SHARE * NativeMath.scalbn(1, -this.secondLooks++));
      for (let i = 0; i < this.blocks.length; i++)
        this.visitDiscount[this.blocks[i]] = max(this.visitDiscount[this.blocks[i]], share);
    }
    this.discount(percept.odometry.position, VISIT_DECAY);
    const mates = this.world.team.mates;
    for (let i = 0; i < mates.length; i++) {
      if (mates[i].spec.hasLidar && timeS - mates[i].heardAtS < 2) this.discount(mates[i].position, VISIT_DECAY);
    }
  }

  discount(position: Vec, factor: f64): void {
    const blocks = this.grid.listAround(position, VISIT_RADIUS_M, this.around);
    for (let i = 0; i < blocks.length; i++) {
      if (distance(this.grid.centerAt(blocks[i]), position) < VISIT_RADIUS_M)
        this.visitDiscount[blocks[i]] *= f32(factor);
    }
  }

  /** Lists `cells` anew, if they are old. */
  refresh(): void {
    const timeS = this.world.briefing.percept.timeS;
    if (timeS - this.refreshedAtS < REFRESH_S) return;
    this.refreshedAtS = timeS;
    this.noteSurfaces();
    this.cells.length = 0;
    for (let i = 0; i < this.blocks.length; i++) {
      const block = this.blocks[i];
      if (!(this.blockFlags[block] & MAPPED) && this.visitDiscount[block] >= 0.02) this.examine(block);
    }
  }

  /** The patches that an explorer may expect from a visit to a place. */
  valueAt(position: Vec): f64 {
    let total: f64 = 0;
    for (let i = 0; i < this.cells.length; i++)
      total += valueOf(this.cells[i]) * max(0, 1 - distance(this.cells[i], position) / REACH_M);
    return total;
  }

  private noteSurfaces(): void {
    const held = this.world.targets.blocks;
    for (; this.surfaceBlocks < held.length; this.surfaceBlocks++) {
      const blocks = this.grid.listAround(this.grid.centerAt(held[this.surfaceBlocks]), this.grid.cellM, this.around);
      for (let i = 0; i < blocks.length; i++) this.blockFlags[blocks[i]] |= BESIDE_SURFACE;
    }
  }

  /** The flags of a block's 16 nodes in the layer of its node `first`. None outside the grid. */
  private layerAt(first: i32): v128 {
    const nodes = this.world.airspace.nodes;
    if (u32(first) >= u32(nodes.length)) return i32x4.splat(0);
    const at = changetype<usize>(nodes) + first;
    const nx = this.world.airspace.grid.nx;
    return i32x4(load<i32>(at), load<i32>(at + nx), load<i32>(at + 2 * nx), load<i32>(at + 3 * nx));
  }

  private examine(block: i32): void {
    const nodes = this.world.airspace.grid;
    const layer = nodes.nx * nodes.ny;
    const corner = i32x4.shl(this.grid.cellOf(block), 2);
    const lowest = kOf(corner) == 0 ? BLOCK_NODES / 2 : 0;
    // A bit for each of the block's 64 nodes.
    let unseen: u64 = 0;
    let unfinished: u64 = 0;
    let covered: u64 = 0;
    let open: u64 = 0;
    for (let k = lowest; k < BLOCK_NODES; k++) {
      const first = nodes.indexOf(corner) + k * layer;
      const flags = this.layerAt(first);
      unseen |= matching(flags, SEEN, 0) << (16 * k);
      open |= matching(flags, OPEN, OPEN) << (16 * k);
      unfinished |=
        (matching(flags, SEEN | CLOSE, SEEN) & ~matching(flags, OPEN | SURVEYED, OPEN | SURVEYED)) << (16 * k);
      const tight = matching(flags, SEEN | CLOSE | SOLID | PROBED, SEEN | CLOSE);
      if (tight == 0) continue;
      // Photographers get between a floor and a ceiling only behind an explorer.
      const above = v128.or(this.layerAt(first + layer), this.layerAt(first + 2 * layer));
      const below = v128.or(this.layerAt(first - layer), this.layerAt(first - 2 * layer));
      covered |= (tight & matching(v128.and(above, below), SOLID, SOLID)) << (16 * k);
    }
    const frontier = unfinished | covered;
    if (frontier == 0 && unseen == 0) this.blockFlags[block] |= MAPPED;
    const beside = (this.blockFlags[block] & BESIDE_SURFACE) != 0;
    const discount = this.visitDiscount[block];
    if (frontier != 0) {
      const example = i32(frontier & open ? 63 - clz(frontier & open) : ctz(frontier));
      const position = nodes.centerOf(i32x4.add(corner, i32x4(example & 3, (example >> 2) & 3, example >> 4, 0)));
      const count = f64(popcnt(unfinished) + COVERED_WEIGHT * popcnt(covered));
      this.cells.push(withValue(position, count * (beside ? YIELD_BESIDE : YIELD_OPEN) * discount));
    } else if (!beside && i32(popcnt(unseen)) == 16 * (BLOCK_NODES - lowest)) {
      // Unseen space among known surfaces is most likely the inside of the structure.
      this.cells.push(
        withValue(add(this.grid.centerAt(block), vec(0, 0, 1)), f64(popcnt(unseen)) * YIELD_UNSEEN * discount),
      );
    }
  }
}
