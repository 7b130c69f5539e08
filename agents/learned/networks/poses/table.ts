import type { Vec3 } from '../../../../src/core/vector.js';

/** Fills a table of candidates in a network's input, row by row. */
export class CandidateTable {
  private at: number;
  private row = 0;

  constructor(
    private readonly input: Float32Array,
    private readonly start: number,
    private readonly width: number,
    private readonly maskStart: number,
  ) {
    this.at = start;
  }

  add(value: number): this {
    this.input[this.at++] = value;
    return this;
  }

  addVector(vector: Vec3): this {
    return this.add(vector[0]).add(vector[1]).add(vector[2]);
  }

  /** Gains span orders of magnitude, and a policy goes by their ratios, so they are given as logarithms. */
  addAmount(value: number, least = 0.3): this {
    return this.add(0.5 * Math.log(1 + value / least) - 0.5);
  }

  /** Allows the row that has been filled in. */
  endRow(): void {
    this.input[this.maskStart + this.row] = 1;
    this.skipTo(this.row + 1);
  }

  /** The rows before stay masked. */
  skipTo(row: number): void {
    this.row = row;
    this.at = this.start + row * this.width;
  }
}
