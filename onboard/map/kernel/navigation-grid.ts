import { resize } from '../../../src/core/kernel/lists';
import { add, floorOf, leastOf, subtract, Vec, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import {
  CHANGE_KIND,
  CHANGE_SHIFT,
  CLOSE,
  FENCE,
  NODE_PROBED,
  NODE_SEEN,
  NODE_SURVEYED,
  OPEN,
  PROBED,
  SEEN,
  SOLID,
  SURVEYED,
  VOXEL_OCCUPIED,
} from '../constants';
import { Briefing } from '../../core/kernel/briefing';
import { CellSet } from './cell-set';
import { pickChanges, STALE } from './changes';
import { Erosion } from './erosion';
import { Cell, Grid, iOf, jOf, kOf } from '../../core/kernel/grid';
import { VoxelMap } from './voxel-map';

/** The layers of nodes below the ground. */
export const UNDERGROUND_NODES = 2;
/** Surfaces this near the edge of the map are left out, since their surroundings would leave it. */
export const BORDER_VOXELS = 2;

/** Where a drone may fly: occupied voxels, and over them a grid of nodes, each two voxels wide. */
export class NavigationGrid {
  readonly map: VoxelMap;
  /** The flags of `../constants.ts`. */
  readonly nodes: StaticArray<u8>;
  readonly grid: Grid;
  /** The voxels whose lowest corner is less than two cells from an occupied one. */
  readonly closeCorners: CellSet;
  /** Of the nodes that are seen. */
  private readonly erosion: Erosion;
  /** The span of the nodes that have been seen since the last `update`. */
  private firstSeen: i32 = i32.MAX_VALUE;
  private lastSeen: i32 = -1;
  private readonly seen: i32[] = [];
  private changesRead: i32 = 0;

  constructor(briefing: Briefing) {
    const grid = briefing.grid.coarsened(1);
    this.map = new VoxelMap(briefing);
    this.grid = grid;
    this.nodes = new StaticArray<u8>(grid.count);
    this.erosion = new Erosion(grid);
    this.closeCorners = new CellSet(briefing.grid);
    this.fence();
    // The layer just under the ground hides nothing.
    const layer = grid.nx * grid.ny;
    for (let node = (UNDERGROUND_NODES - 1) * layer; node < UNDERGROUND_NODES * layer; node++) this.mark(node, SEEN);
  }

  /** Returns whether it was news. The fence takes no flag. What a seen node opens is known after the next `update`. */
  mark(node: i32, flag: i32): bool {
    const added = addFlag(changetype<usize>(this.nodes) + node, flag);
    if (added & SEEN) this.noteSeen(node);
    return added != 0;
  }

  /** Marks the nodes of a list of changes. It writes the list to `out`, with `STALE` added to all but the nodes' news. */
  markAll(changes: usize, count: i32, out: usize): void {
    const nodes = changetype<usize>(this.nodes);
    const last = this.nodes.length - 1;
    for (let at = 0; at < 4 * count; at += 4) {
      const change = load<i32>(changes + at);
      const added = addFlag(nodes + min(last, change >>> CHANGE_SHIFT), flagOf(change & CHANGE_KIND));
      store<i32>(out + at, (change & ~STALE) | (STALE & -i32(added == 0)));
    }
    const seen = resize(this.seen, count);
    const end = pickChanges(out, count, STALE | CHANGE_KIND, NODE_SEEN, seen);
    for (let at = seen; at < end; at += 4) this.noteSeen(load<i32>(at) >>> CHANGE_SHIFT);
  }

  /** `source` is `HEARD` or 0. The nodes know of it after the next `update`. */
  addOccupied(voxel: Cell, source: i32): void {
    if (this.map.grid.holdsWithin(voxel, BORDER_VOXELS)) this.map.addOccupied(voxel, source);
  }

  /** Marks the corners and nodes around each voxel that has become occupied, and the nodes that have become open. */
  update(): void {
    const changes = this.map.changes;
    for (let i = this.changesRead, end = changes.length; i < end; i++) {
      if ((changes[i] & CHANGE_KIND) == VOXEL_OCCUPIED)
        this.inflate(this.map.occupied.cellOf(changes[i] >>> CHANGE_SHIFT));
    }
    this.changesRead = changes.length;
    if (this.lastSeen >= 0) this.markOpen(this.erosion.advance(this.firstSeen, this.lastSeen));
    this.firstSeen = i32.MAX_VALUE;
    this.lastSeen = -1;
  }

  /** The flags of the node that holds a position; none outside the grid. */
  flagsAt(position: Vec): i32 {
    const node = this.grid.indexAt(position);
    return node < 0 ? 0 : this.nodes[node];
  }

  /** False means that every occupied voxel is at least one and a half cells away. */
  isClose(position: Vec): bool {
    const voxels = this.map.grid;
    const corner = floorOf(add(voxels.inCells(position), f32x4.splat(0.5)));
    return !voxels.holds(corner) || this.closeCorners.bitOf(corner) == 1;
  }

  /** The exact distance to the nearest occupied voxel, up to one cell. */
  clearanceM(position: Vec): f64 {
    const voxels = this.map.grid;
    const place = voxels.inCells(position);
    const voxel = floorOf(place);
    if (!voxels.holdsWithin(voxel, 1)) return 0;
    // The squared gaps to the neighbours before and after, along each axis. Each lane is a column along x.
    const fraction = subtract(place, f32x4.floor(place));
    const rest = subtract(f32x4.splat(1), fraction);
    const before = f32x4.mul(fraction, fraction);
    const after = f32x4.mul(rest, rest);
    const one = f32x4.splat(1);
    const alongX = f32x4(f32(xOf(before)), 0, f32(xOf(after)), 1);
    let nearest = one;
    for (let j = -1; j <= 1; j++) {
      const runs = this.map.occupied.runs(iOf(voxel) - 1, jOf(voxel) + j, kOf(voxel) - 1, 3);
      let alongZ = v128.bitselect(f32x4.splat(f32(zOf(before))), one, hasBit(runs, 0));
      alongZ = f32x4.pmin(alongZ, v128.bitselect(f32x4.splat(f32(zOf(after))), one, hasBit(runs, 2)));
      const alongY = f32x4.splat(f32(j < 0 ? yOf(before) : j > 0 ? yOf(after) : 0));
      nearest = f32x4.pmin(nearest, add(add(alongX, alongY), v128.andnot(alongZ, hasBit(runs, 1))));
    }
    return sqrt(f32(leastOf(nearest))) * voxels.cellM;
  }

  private noteSeen(node: i32): void {
    const at = this.erosion.members + (node >> 3);
    store<u8>(at, i32(load<u8>(at)) | (1 << (node & 7)));
    this.firstSeen = min(this.firstSeen, node);
    this.lastSeen = max(this.lastSeen, node);
  }

  private inflate(voxel: Cell): void {
    this.closeCorners.addCube(iOf(voxel) - 1, jOf(voxel) - 1, kOf(voxel) - 1);
    const grid = this.grid;
    const first = changetype<usize>(this.nodes) + grid.indexOf(i32x4.shr_s(i32x4.sub(voxel, i32x4.splat(1)), 1));
    for (let row = 0; row < 4; row++) {
      const pair = first + grid.nx * ((row & 1) + grid.ny * (row >> 1));
      store<u16>(pair, load<u16>(pair) | (CLOSE * 0x0101));
    }
    const node = grid.indexOf(i32x4.shr_s(voxel, 1));
    this.mark(node, SOLID | SEEN);
  }

  /** An open node is in no shadow, so its voxels are free but for those that are occupied. */
  private markOpen(opened: i32[]): void {
    const nodes = changetype<usize>(this.nodes);
    const free = changetype<usize>(this.map.free.words);
    const nx: u32 = this.grid.nx;
    const layer: u32 = nx * this.grid.ny;
    for (let at = opened.dataStart, end = at + 4 * opened.length; at < end; at += 4) {
      const node = load<u32>(at);
      store<u8>(nodes + node, load<u8>(nodes + node) | u8(OPEN));
      const k = node / layer;
      const level = node - k * layer;
      // A row of nodes spans two rows of voxels, and a word 16 layers of nodes.
      const pair = free + 8 * (level + nx * (level / nx) + 2 * layer * (k >> 4));
      const bits = u64(u32(3) << (2 * k)) * ((u64(1) << 32) + 1);
      store<u64>(pair, load<u64>(pair) | bits);
      store<u64>(pair + 8 * nx, load<u64>(pair + 8 * nx) | bits);
    }
  }

  private fence(): void {
    const grid = this.grid;
    for (let k = 0, row = changetype<usize>(this.nodes); k < grid.nz; k++) {
      for (let j = 0; j < grid.ny; j++, row += grid.nx) {
        if (j == 0 || k == 0 || j == grid.ny - 1 || k == grid.nz - 1) memory.fill(row, <u8>FENCE, grid.nx);
        store<u8>(row, FENCE);
        store<u8>(row + grid.nx - 1, FENCE);
      }
    }
  }
}

function hasBit(words: v128, bit: i32): v128 {
  return i32x4.shr_s(i32x4.shl(words, 31 - bit), 31);
}

/** The flag that a change of some kind sets on its node. 0 for a voxel's. */
function flagOf(kind: i32): i32 {
  const flags =
    (i64(SEEN) << (8 * NODE_SEEN)) | (i64(SURVEYED) << (8 * NODE_SURVEYED)) | (i64(PROBED) << (8 * NODE_PROBED));
  return i32(flags >> (8 * kind)) & 255;
}

/** Returns what of the flag was new. It takes no branch. */
function addFlag(at: usize, flag: i32): i32 {
  const before: i32 = load<u8>(at);
  const added = flag & ~before & (i32((before & FENCE) != 0) - 1);
  store<u8>(at, before | added);
  return added;
}
