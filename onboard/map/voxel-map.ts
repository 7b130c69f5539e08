import type { OrientedBox } from '../../src/core/box.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { CellSet } from './cell-set.js';
import { cellCoordinates, gridFor, type Grid } from './grid.js';
import { liesInBoxes, PyramidLevel } from './voxel-pyramid.js';

/** What a map knows of a cell. */
export type Occupancy = 'unknown' | 'free' | 'occupied';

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

  /** Whether this drone has had that cell in a sharp, close image. */
  isInspected(position: Vec3): boolean {
    return this.inspected.holds(position);
  }

  /** @internal Marks the cell at an address as a surface. Returns whether that was news. */
  addOccupied(address: number): boolean {
    if (this.occupied.bitAt(address) === 1) return false;
    this.occupied.add(address);
    if (this.levels.length > 0) this.count(address, this.levels);
    return true;
  }

  /** @internal Marks the occupied cell at an address as photographed. */
  addInspected(address: number): void {
    if (this.inspected.bitAt(address) === 1) return;
    this.inspected.add(address);
    if (this.levels.length === 0) return;
    const [i, j, k] = cellCoordinates(this.grid, this.occupied.indexOf(address));
    if (liesInBoxes(this.grid, this.boxes, i, j, k)) for (const level of this.levels) level.addImage(i, j, k);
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
    const [i, j, k] = cellCoordinates(this.grid, this.occupied.indexOf(address));
    const needsImage = this.inspected.bitAt(address) === 0 && liesInBoxes(this.grid, this.boxes, i, j, k);
    for (const level of levels) level.addOccupied(i, j, k, needsImage);
  }

  /** @internal The first occupied cell within `maxM` along a unit direction, or −1. */
  firstOccupied(from: Vec3, dx: number, dy: number, dz: number, maxM: number): number {
    const address = this.occupied.firstAlong(from, dx, dy, dz, maxM);
    return address < 0 ? -1 : this.occupied.indexOf(address);
  }
}
