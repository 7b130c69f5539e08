import { CHANGE_KIND, CHANGE_SHIFT, VOXEL_INSPECTED } from '../constants';
import { CellSet } from './cell-set';
import { VoxelMap } from './voxel-map';

/** A cell's count of occupied voxels is in its low half, and that of those which still need an image in its high half. */
const PENDING = 1 << 16;

/** A map's surfaces in cubes of 2 to the `level` voxels a side. */
export class PyramidLevel {
  /** The cells with a surface. */
  readonly occupied: CellSet;
  /** Those of them in which at most half of it still needs an image. That is mostly the far side of what was seen. */
  readonly inspected: CellSet;
  /** By index. Single voxels need none. */
  private readonly counts: StaticArray<i32>;

  constructor(
    map: VoxelMap,
    readonly level: i32,
  ) {
    const grid = map.grid.coarsened(level);
    this.counts = new StaticArray<i32>(level > 0 ? grid.count : 0);
    this.occupied = new CellSet(grid);
    this.inspected = new CellSet(grid);
  }

  count(voxel: v128, change: i32): void {
    const cell = i32x4.shr_s(voxel, this.level);
    const address = this.occupied.addressOf(cell);
    const count = this.level > 0 ? (this.counts[this.occupied.grid.indexOf(cell)] += change) : max(1, change);
    this.occupied.add(address);
    this.inspected.put(address, 2 * (count >>> 16) <= (count & (PENDING - 1)));
  }
}

/** Coarser copies of a map, as in a mipmap. They follow its changes, so a coarse cell costs no more to read than a fine one. */
export class Pyramid {
  readonly levels: PyramidLevel[] = [];
  private changesRead: i32 = 0;

  constructor(readonly map: VoxelMap) {}

  /** Only before the first `update`. */
  addLevel(level: i32): void {
    this.levels.push(new PyramidLevel(this.map, level));
  }

  update(): void {
    const map = this.map;
    const changes = map.changes;
    for (let i = this.changesRead, end = changes.length; i < end; i++) {
      const kind = changes[i] & CHANGE_KIND;
      if (kind > VOXEL_INSPECTED) continue;
      const voxel = map.occupied.cellOf(changes[i] >>> CHANGE_SHIFT);
      const pending = PENDING * i32(map.liesInBoxes(voxel));
      for (let level = 0; level < this.levels.length; level++) {
        this.levels[level].count(voxel, kind == VOXEL_INSPECTED ? -pending : pending + 1);
      }
    }
    this.changesRead = changes.length;
  }
}
