import type { OrientedBox } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { CellSet } from './cell-set.js';
import { BLOCK_CELLS, gridFor, type Grid } from './grid.js';
import { liesInBoxes, PyramidLevel } from './voxel-pyramid.js';

/** What a map knows of a cell. */
export type Occupancy = 'unknown' | 'free' | 'occupied';

const blockOf = (cells: number): number => (cells / BLOCK_CELLS) | 0;
const layerOf = (cells: number): number => Math.min(31, blockOf(cells));

/** What one drone knows of space. Its sets of cells only ever grow, so maps merge in any order. */
export class VoxelMap {
  /** @internal */
  readonly grid: Grid;
  /** @internal A ray crossed the cell. A cell at a surface may be both free and occupied; occupied then counts. */
  readonly free: CellSet;
  /** @internal A surface was found in the cell. The ground is not mapped. */
  readonly occupied: CellSet;
  /** @internal Of the occupied cells. */
  readonly inspected: CellSet;
  /** For each column of blocks, bit n says that the block n up has a surface. Bit 31 stands for all from there on. */
  private readonly surfaceBlocks: Int32Array;
  private readonly boxes: readonly OrientedBox[];
  /** Those that have been asked for. */
  private readonly levels: PyramidLevel[] = [];

  /** @internal */
  constructor(briefing: Briefing) {
    this.grid = gridFor(briefing);
    this.boxes = briefing.boxes;
    this.free = new CellSet(this.grid);
    this.occupied = new CellSet(this.grid);
    this.inspected = new CellSet(this.grid);
    this.surfaceBlocks = new Int32Array((this.grid.nx * this.grid.ny) / BLOCK_CELLS ** 2);
  }

  /** The side of a cell. */
  get cellM(): number {
    return this.grid.cellM;
  }

  /** The corners of the mapped volume. Cells are counted from `min`. */
  get bounds(): { readonly min: Vec3; readonly max: Vec3 } {
    const { origin, cellM, nx, ny, nz } = this.grid;
    return { min: origin, max: [origin[0] + nx * cellM, origin[1] + ny * cellM, origin[2] + nz * cellM] };
  }

  /** All below the ground is occupied, and all else outside `bounds` unknown. */
  occupancyAt(position: Vec3): Occupancy {
    if (position[2] < 0 || this.occupied.holds(position)) return 'occupied';
    return this.free.holds(position) ? 'free' : 'unknown';
  }

  /** Whether the map knows of a sharp, close image of that cell. */
  isInspected(position: Vec3): boolean {
    return this.inspected.holds(position);
  }

  /** @internal Marks the cell at an address as a surface. Returns whether that was news. */
  addOccupied(address: number): boolean {
    if (this.occupied.bitAt(address) === 1) return false;
    this.occupied.add(address);
    const voxel = this.occupied.coordinatesOf(address);
    this.surfaceBlocks[blockOf(voxel[0]) + blockOf(this.grid.nx) * blockOf(voxel[1])] |= 1 << layerOf(voxel[2]);
    if (this.levels.length > 0) this.count(address, this.levels);
    return true;
  }

  /** @internal False means that no voxel between two corners, given in cells, is occupied. It looks at whole blocks. */
  mayHaveSurface(x0: number, y0: number, z0: number, x1: number, y1: number, z1: number): boolean {
    const { nx, ny } = this.grid;
    const layers = (-1 << layerOf(Math.max(0, z0))) & ~(-2 << layerOf(Math.max(0, z1)));
    const firstI = blockOf(Math.max(0, x0));
    const lastI = blockOf(Math.min(nx - 1, x1));
    let found = 0;
    for (let j = blockOf(Math.max(0, y0)), lastJ = blockOf(Math.min(ny - 1, y1)); j <= lastJ; j++) {
      for (let i = firstI; i <= lastI; i++) found |= this.surfaceBlocks[i + blockOf(nx) * j];
    }
    return (found & layers) !== 0;
  }

  /** @internal Marks the occupied cell at an address as photographed. Returns whether that was news. */
  addInspected(address: number): boolean {
    if (this.inspected.bitAt(address) === 1) return false;
    this.inspected.add(address);
    if (this.levels.length === 0) return true;
    const [i, j, k] = this.occupied.coordinatesOf(address);
    if (liesInBoxes(this.grid, this.boxes, i, j, k)) for (const level of this.levels) level.addImage(i, j, k);
    return true;
  }

  /** @internal The map in cells of 2 to the `level` voxels a side. From the first call on it is kept up to date. */
  level(level: number): PyramidLevel {
    let found = this.levels.find((each) => each.level === level);
    if (found) return found;
    this.levels.push((found = new PyramidLevel(this.grid, level)));
    const { words } = this.occupied;
    for (let word = 0; word < words.length; word++) {
      for (let bits = words[word]; bits !== 0; bits &= bits - 1)
        this.count(32 * word + 31 - Math.clz32(bits & -bits), [found]);
    }
    return found;
  }

  private count(address: number, levels: readonly PyramidLevel[]): void {
    const [i, j, k] = this.occupied.coordinatesOf(address);
    const needsImage = this.inspected.bitAt(address) === 0 && liesInBoxes(this.grid, this.boxes, i, j, k);
    for (const level of levels) level.addOccupied(i, j, k, needsImage);
  }

  /** @internal The first occupied cell within `maxM` along a unit direction, or −1. */
  firstOccupied(from: Vec3, dx: number, dy: number, dz: number, maxM: number): number {
    const address = this.occupied.firstAlong(from, dx, dy, dz, maxM);
    return address < 0 ? -1 : this.occupied.indexOf(address);
  }
}
