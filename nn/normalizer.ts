import { clamp } from '../src/core/scalar.js';
import { finiteValues, type TensorFile } from './tensor-file.js';

/** Normalised values are held within this many standard deviations. */
export const CLIP = 5;
/** Added to a variance, so that an input that hardly varied in training is not blown up later. */
export const VARIANCE_FLOOR = 1e-3;

/** The running mean and variance of each column of the rows that it was shown. */
export class RunningNormalizer {
  count = 0;
  readonly mean: Float64Array;
  readonly variance: Float64Array;

  constructor(readonly size: number) {
    this.mean = new Float64Array(size);
    this.variance = new Float64Array(size).fill(1);
  }

  /** Welford's update, with the row that starts at `offset`. */
  add(values: ArrayLike<number>, offset = 0): void {
    this.count++;
    for (let i = 0; i < this.size; i++) {
      const value = values[offset + i];
      const step = value - this.mean[i];
      this.mean[i] += step / this.count;
      this.variance[i] += (step * (value - this.mean[i]) - this.variance[i]) / this.count;
    }
  }

  deviation(column: number): number {
    return Math.sqrt(this.variance[column] + VARIANCE_FLOOR);
  }

  /** Normalises, in place, the row that starts at `offset`. */
  apply(values: Float32Array, offset = 0): void {
    for (let i = 0; i < this.size; i++) {
      values[offset + i] = clamp((values[offset + i] - this.mean[i]) / this.deviation(i), -CLIP, CLIP);
    }
  }

  toTensors(name: string): TensorFile['tensors'] {
    return {
      [`${name}.count`]: { shape: [], values: Float64Array.of(this.count) },
      [`${name}.mean`]: { shape: [this.size], values: this.mean },
      [`${name}.variance`]: { shape: [this.size], values: this.variance },
    };
  }

  load(file: TensorFile, name: string): void {
    [this.count] = finiteValues(file, `${name}.count`, 1);
    this.mean.set(finiteValues(file, `${name}.mean`, this.size));
    this.variance.set(finiteValues(file, `${name}.variance`, this.size));
  }
}
