import { add, floorOf, scale, Vec } from '../../../src/core/kernel/vector';
import { Cell, Grid, iOf, jOf, kOf } from '../../core/kernel/grid';

/** A step along a line, in cells. Under one, so that it does not step over a wall. */
const STEP_CELLS = 0.8;

/**
 * A set of a grid's cells, at one bit each: a word holds 32 cells of a vertical column. Maps are read at scattered
 * places, so their speed goes by how much of them stays in the processor's cache.
 * A cell's address is 32 times its word, plus its bit.
 */
export class CellSet {
  readonly words: StaticArray<i32>;
  private readonly nx: i32;
  private readonly ny: i32;

  constructor(readonly grid: Grid) {
    this.words = new StaticArray<i32>(grid.nx * grid.ny * ((grid.nz + 31) >> 5));
    this.nx = grid.nx;
    this.ny = grid.ny;
  }

  /** Where the word of a cell lies in memory. */
  wordAt(i: i32, j: i32, k: i32): usize {
    return changetype<usize>(this.words) + 4 * (i + this.nx * (j + this.ny * (k >> 5)));
  }

  addressOf(cell: Cell): i32 {
    return ((iOf(cell) + this.nx * (jOf(cell) + this.ny * (kOf(cell) >> 5))) << 5) | (kOf(cell) & 31);
  }

  /** Of the cell that holds a position, or −1 outside the grid. */
  addressAt(position: Vec): i32 {
    const cell = floorOf(this.grid.inCells(position));
    return this.grid.holds(cell) ? this.addressOf(cell) : -1;
  }

  cellOf(address: i32): Cell {
    const word = this.grid.cellOf(address >> 5);
    return i32x4.replace_lane(word, 2, 32 * kOf(word) + (address & 31));
  }

  /** 1 or 0. */
  bitAt(address: i32): i32 {
    return (this.words[address >> 5] >> address) & 1;
  }

  bitOf(cell: Cell): i32 {
    return (load<i32>(this.wordAt(iOf(cell), jOf(cell), kOf(cell))) >> kOf(cell)) & 1;
  }

  /** Whether the cell at a position is a member. */
  holds(position: Vec): bool {
    const address = this.addressAt(position);
    return address >= 0 && this.bitAt(address) == 1;
  }

  add(address: i32): void {
    this.words[address >> 5] |= 1 << address;
  }

  put(address: i32, member: bool): void {
    this.words[address >> 5] = (this.words[address >> 5] & ~(1 << address)) | (i32(member) << address);
  }

  /** The bits of `count` cells upwards from (i, j, k), for each of four columns along x. Those past the row's end mean nothing. */
  runs(i: i32, j: i32, k: i32, count: i32): v128 {
    let bits = i32x4.shr_u(v128.load(this.wordAt(i, j, k)), k);
    if ((k & 31) + count > 32) bits = v128.or(bits, i32x4.shl(v128.load(this.wordAt(i, j, k + 32)), -k));
    return v128.and(bits, i32x4.splat((1 << count) - 1));
  }

  /** Adds the cube of four cells a side from (i, j, k) on. */
  addCube(i: i32, j: i32, k: i32): void {
    for (let row = j; row < j + 4; row++) {
      addBits(this.wordAt(i, row, k), 15 << k);
      if ((k & 31) > 28) addBits(this.wordAt(i, row, k + 32), 15 >>> -k);
    }
  }

  /** The address of the first member within `maxM` along a unit direction, or −1. */
  firstAlong(from: Vec, direction: Vec, maxM: f64): i32 {
    const grid = this.grid;
    const start = grid.inCells(from);
    for (let along = STEP_CELLS, end = maxM / grid.cellM; along < end; along += STEP_CELLS) {
      const cell = floorOf(add(start, scale(direction, along)));
      if (!grid.holds(cell)) break;
      if (this.bitOf(cell)) return this.addressOf(cell);
    }
    return -1;
  }
}

function addBits(words: usize, bits: i32): void {
  v128.store(words, v128.or(v128.load(words), i32x4.splat(bits)));
}
