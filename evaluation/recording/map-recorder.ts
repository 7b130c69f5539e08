import { BLOCK_CELLS } from '../../onboard/core/limits.js';
import { cellCenter, cellCount, coarsen, type Grid } from '../../onboard/core/grid.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { Vec3 } from '../../src/core/vector.js';
import { NEVER } from './codes.js';
import type { OwnMap } from './recording.js';

/** Free space has many times the cells of a surface, so it is noted on a grid of at most about this many. */
const MOST_KNOWN_CELLS = 100_000;

/** Notes when each part of a drone's map is first seen to be known, and each cell to be occupied. It only reads the map. */
export class MapRecorder {
  private changesRead = 0;
  private readonly frames: number[] = [];
  private readonly cells: number[] = [];
  private readonly known: { grid: Grid; frames: Int32Array };
  private unknown: { cell: number; center: Vec3 }[];

  constructor(private readonly map: VoxelMap) {
    const factor = [2, 4].find((each) => cellCount(map.grid) <= MOST_KNOWN_CELLS * each ** 3) ?? BLOCK_CELLS;
    const grid = coarsen(map.grid, factor);
    this.known = { grid, frames: new Int32Array(cellCount(grid)).fill(NEVER) };
    this.unknown = Array.from(this.known.frames, (_, cell) => ({ cell, center: cellCenter(grid, cell) }));
  }

  sample(frame: number): void {
    const { map } = this;
    const cells: number[] = [];
    this.changesRead = map.listOccupied(this.changesRead, cells);
    // In order, they compress better.
    for (const cell of cells.sort((a, b) => a - b)) {
      this.frames.push(frame);
      this.cells.push(cell);
    }

    this.unknown = this.unknown.filter(({ cell, center }) => {
      if (map.occupancyAt(center) === 'unknown') return true;
      this.known.frames[cell] = frame;
      return false;
    });
  }

  toRecord(): OwnMap {
    const known = { grid: this.known.grid, frames: this.known.frames.slice() };
    return { grid: this.map.grid, frames: Int32Array.from(this.frames), cells: Int32Array.from(this.cells), known };
  }
}
