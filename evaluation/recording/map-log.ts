import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { OwnMap } from './recording.js';

/** Notes when each cell of a drone's map is first seen to be occupied. It only reads the map. */
export class MapRecorder {
  private readonly noted: Int32Array;
  private readonly frames: number[] = [];
  private readonly cells: number[] = [];

  constructor(private readonly map: VoxelMap) {
    this.noted = new Int32Array(map.occupied.words.length);
  }

  sample(frame: number): void {
    const { noted } = this;
    const { occupied } = this.map;
    const cells: number[] = [];
    for (let word = 0; word < noted.length; word++) {
      for (let news = occupied.words[word] & ~noted[word]; news !== 0; news &= news - 1) {
        cells.push(occupied.indexOf(32 * word + 31 - Math.clz32(news & -news)));
      }
    }
    noted.set(occupied.words);
    // In order, they compress better.
    for (const cell of cells.sort((a, b) => a - b)) {
      this.frames.push(frame);
      this.cells.push(cell);
    }
  }

  toRecord(): OwnMap {
    return { grid: this.map.grid, frames: Int32Array.from(this.frames), cells: Int32Array.from(this.cells) };
  }
}
