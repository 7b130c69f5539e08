import { OCCUPIED, type VoxelMap } from '../../src/onboard/map/voxel-map.js';
import type { OwnMap } from './recording.js';

const OCCUPIED_IN_WORD = OCCUPIED * 0x01010101;

/** Notes when each cell of a drone's map is first seen to be occupied. It only reads the map. */
export class MapLog {
  private readonly noted: Uint8Array;
  private readonly frames: number[] = [];
  private readonly cells: number[] = [];

  constructor(private readonly map: VoxelMap) {
    this.noted = new Uint8Array(map.cells.length);
  }

  sample(frame: number): void {
    // A map has millions of cells and few of them are new, so they are compared four at a time.
    const { noted } = this;
    const { cells } = this.map;
    const words = new Int32Array(cells.buffer, cells.byteOffset, cells.length >> 2);
    const notedWords = new Int32Array(noted.buffer, 0, words.length);
    for (let word = 0; word < words.length; word++) {
      if ((words[word] & ~notedWords[word] & OCCUPIED_IN_WORD) === 0) continue;
      for (let cell = 4 * word; cell < 4 * word + 4; cell++) {
        if (noted[cell] || !(cells[cell] & OCCUPIED)) continue;
        noted[cell] = OCCUPIED;
        this.frames.push(frame);
        this.cells.push(cell);
      }
    }
  }

  toRecord(): OwnMap {
    return { grid: this.map.grid, frames: Int32Array.from(this.frames), cells: Int32Array.from(this.cells) };
  }
}
