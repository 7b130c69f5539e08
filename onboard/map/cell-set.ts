import type { Vec3 } from '../../src/core/vector.js';
import type { Grid } from './grid.js';

/** A step along a line, in cells. Under one, so that it does not step over a wall. */
const STEP_CELLS = 0.8;

/**
 * A set of a grid's cells, at one bit each: a word holds 32 cells of a vertical column. Maps are read at scattered
 * places, so their speed goes by how much of them stays in the processor's cache.
 * A cell's address is 32 times its word, plus its bit.
 */
export class CellSet {
  constructor(
    readonly grid: Grid,
    readonly words: Int32Array = new Int32Array(grid.nx * grid.ny * Math.ceil(grid.nz / 32)),
  ) {}

  address(i: number, j: number, k: number): number {
    return ((i + Math.imul(this.grid.nx, j + Math.imul(this.grid.ny, k >> 5))) << 5) | (k & 31);
  }

  /** Of the cell that holds a position, or −1 outside the grid. */
  addressAt(x: number, y: number, z: number): number {
    const { origin, cellM } = this.grid;
    return this.addressInCells((x - origin[0]) / cellM, (y - origin[1]) / cellM, (z - origin[2]) / cellM);
  }

  /** The index in the grid of the cell at an address. */
  indexOf(address: number): number {
    const layer = this.grid.nx * this.grid.ny;
    const word = address >> 5;
    return (word % layer) + layer * (32 * Math.floor(word / layer) + (address & 31));
  }

  /** The i, j, k of the cell at an address. */
  coordinatesOf(address: number): Vec3 {
    const { nx, ny } = this.grid;
    const row = ((address >> 5) / nx) | 0;
    const slab = (row / ny) | 0;
    return [(address >> 5) - row * nx, row - slab * ny, 32 * slab + (address & 31)];
  }

  /** 1 or 0. */
  bitAt(address: number): number {
    return (this.words[address >> 5] >> address) & 1;
  }

  /** Whether the cell at a position is a member. */
  holds(position: Vec3): boolean {
    const address = this.addressAt(position[0], position[1], position[2]);
    return address >= 0 && this.bitAt(address) === 1;
  }

  add(address: number): void {
    this.words[address >> 5] |= 1 << address;
  }

  remove(address: number): void {
    this.words[address >> 5] &= ~(1 << address);
  }

  addAll(addresses: Int32Array): void {
    const { words } = this;
    for (let i = 0; i < addresses.length; i++) words[addresses[i] >> 5] |= 1 << addresses[i];
  }

  /** The bits of `count` cells, upwards from cell (i, j, k). */
  run(i: number, j: number, k: number, count: number): number {
    const low = this.words[this.address(i, j, k) >> 5] >>> k;
    const high = (k & 31) + count > 32 ? this.words[this.address(i, j, k + 32) >> 5] << -k : 0;
    return (low | high) & ((1 << count) - 1);
  }

  addRun(i: number, j: number, k: number, count: number): void {
    const bits = (1 << count) - 1;
    this.words[this.address(i, j, k) >> 5] |= bits << k;
    if ((k & 31) + count > 32) this.words[this.address(i, j, k + 32) >> 5] |= bits >>> -k;
  }

  /** The address of the first member within `maxM` along a unit direction, or −1. */
  firstAlong(from: Vec3, dx: number, dy: number, dz: number, maxM: number): number {
    const { origin, cellM } = this.grid;
    const x = (from[0] - origin[0]) / cellM;
    const y = (from[1] - origin[1]) / cellM;
    const z = (from[2] - origin[2]) / cellM;
    for (let along = STEP_CELLS, end = maxM / cellM; along < end; along += STEP_CELLS) {
      const address = this.addressInCells(x + dx * along, y + dy * along, z + dz * along);
      if (address < 0 || this.bitAt(address) === 1) return address;
    }
    return -1;
  }

  private addressInCells(i: number, j: number, k: number): number {
    const { nx, ny, nz } = this.grid;
    return i >= 0 && j >= 0 && k >= 0 && i < nx && j < ny && k < nz ? this.address(i | 0, j | 0, k | 0) : -1;
  }
}
