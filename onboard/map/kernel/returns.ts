import { add, floorOf, scale, subtract, Vec } from '../../../src/core/kernel/vector';
import { Cell, Grid, iOf, jOf, kOf } from '../../core/kernel/grid';
import { BLOCK_LEVEL } from './voxel-map';

export const SIDES = 6;

/** The axis, with its sign, that a vector is nearest to. */
export function sideOf(direction: Vec): i32 {
  const x = abs(f32x4.extract_lane(direction, 0));
  const y = abs(f32x4.extract_lane(direction, 1));
  const z = abs(f32x4.extract_lane(direction, 2));
  const axis = select<i32>(2, i32(y > x), i32(z > x) & i32(z > y));
  return 2 * axis + ((i32x4.bitmask(f32x4.le(direction, f32x4.splat(0))) >> axis) & 1);
}

/** A page serves a cube of 8³ voxels, which is 4³ nodes. */
const PAGE_VOXELS = 512;
const PAGE_LENGTH = PAGE_VOXELS + 64 * SIDES;
/** A return is kept to 1/32 of a cell along each axis. */
const STEP_BITS = 5;
const STEPS = 1 << STEP_BITS;
const KEPT = 1 << (3 * STEP_BITS);
/** Of the neighbourhood that `gather` reads. */
export const GATHER_RADIUS_CELLS = 2;

function voxelInPage(voxel: Cell): i32 {
  return (iOf(voxel) & 7) | ((jOf(voxel) & 7) << 3) | ((kOf(voxel) & 7) << 6);
}

/** A position within its voxel. It is given in cells. */
function pack(place: Vec): i32 {
  const steps = v128.and(floorOf(scale(place, STEPS)), i32x4.splat(STEPS - 1));
  return KEPT | iOf(steps) | (jOf(steps) << STEP_BITS) | (kOf(steps) << (2 * STEP_BITS));
}

function unpack(packed: i32): Vec {
  const steps = v128.and(i32x4(packed, packed >> STEP_BITS, packed >> (2 * STEP_BITS), 0), i32x4.splat(STEPS - 1));
  return scale(f32x4.convert_i32x4_s(steps), 1.0 / STEPS);
}

/**
 * What a LiDAR has left at surfaces: the first return in each voxel, and a counter for each side of each node. Only
 * the cubes that have had a return take memory.
 */
export class LidarReturnStore {
  private readonly blocks: Grid;
  /** Stands for every cube without a return. */
  private readonly blank: StaticArray<u16> = new StaticArray<u16>(PAGE_LENGTH);
  private readonly pages: StaticArray<StaticArray<u16>>;
  private readonly near: Cell[] = [];

  constructor(grid: Grid) {
    const blocks = grid.coarsened(BLOCK_LEVEL);
    this.blocks = blocks;
    this.pages = new StaticArray<StaticArray<u16>>(blocks.count);
    for (let block = 0; block < blocks.count; block++) this.pages[block] = this.blank;
    for (let k = -GATHER_RADIUS_CELLS; k <= GATHER_RADIUS_CELLS; k++) {
      for (let j = -GATHER_RADIUS_CELLS; j <= GATHER_RADIUS_CELLS; j++) {
        for (let i = -GATHER_RADIUS_CELLS; i <= GATHER_RADIUS_CELLS; i++) {
          if (i * i + j * j + k * k <= 5) this.near.push(i32x4(i, j, k, 0));
        }
      }
    }
  }

  /** Keeps a return, given in cells, if it is the first in its voxel. Returns where the counter of its node and a side lies. */
  keep(voxel: Cell, place: Vec, side: i32): usize {
    const block = this.blockOf(voxel);
    if (this.pages[block] == this.blank) this.pages[block] = new StaticArray<u16>(PAGE_LENGTH);
    const page = this.pages[block];
    if (page[voxelInPage(voxel)] == 0) page[voxelInPage(voxel)] = u16(pack(place));
    const node = ((iOf(voxel) >> 1) & 3) | (((jOf(voxel) >> 1) & 3) << 2) | (((kOf(voxel) >> 1) & 3) << 4);
    return changetype<usize>(page) + 2 * (PAGE_VOXELS + SIDES * node + side);
  }

  /** Lists the returns near one, as offsets from it in cells. */
  gather(voxel: Cell, place: Vec, offsets: Vec[]): void {
    const own = unpack(pack(place));
    offsets.length = 0;
    for (let i = 0; i < this.near.length; i++) {
      const other = i32x4.add(voxel, this.near[i]);
      const packed = this.pages[this.blockOf(other)][voxelInPage(other)];
      if (packed != 0) offsets.push(add(f32x4.convert_i32x4_s(this.near[i]), subtract(unpack(packed), own)));
    }
  }

  private blockOf(voxel: Cell): i32 {
    return this.blocks.indexOf(i32x4.shr_s(voxel, BLOCK_LEVEL));
  }
}
