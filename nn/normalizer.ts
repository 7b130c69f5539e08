import { OWN_MEMORY, type Allocator } from './allocator.js';
import { finiteValues, type TensorFile } from './tensor-file.js';

/** Normalised values are held within this many standard deviations. */
export const CLIP = 5;
/** Added to a variance, so that an input that hardly varied in training is not blown up later. */
export const VARIANCE_FLOOR = 1e-3;

/** The running mean and variance of each column of the rows that it was shown. */
export class RunningNormalizer {
  /** The count, the means and the variances, end to end. */
  readonly state: Float64Array;
  readonly mean: Float64Array;
  readonly variance: Float64Array;

  constructor(
    readonly size: number,
    memory: Allocator = OWN_MEMORY,
  ) {
    this.state = memory.doubles(new Float64Array(1 + 2 * size).fill(1, 1 + size));
    this.mean = this.state.subarray(1, 1 + size);
    this.variance = this.state.subarray(1 + size);
  }

  get count(): number {
    return this.state[0];
  }

  /** Welford's update, with the row that starts at `offset`. */
  add(values: ArrayLike<number>, offset = 0): void {
    const { mean, variance } = this;
    const share = 1 / ++this.state[0];
    for (let i = 0; i < this.size; i++) {
      const value = values[offset + i];
      const step = value - mean[i];
      mean[i] += step * share;
      variance[i] += (step * (value - mean[i]) - variance[i]) * share;
    }
  }

  /** Takes in all rows that another normalizer was shown, from its `state` (Chan et al., 1979). */
  merge(state: ArrayLike<number>): void {
    if (state[0] === 0) return;
    const { mean, variance, size } = this;
    const share = state[0] / (this.state[0] += state[0]);
    for (let i = 0; i < size; i++) {
      const step = state[1 + i] - mean[i];
      mean[i] += step * share;
      variance[i] = (1 - share) * (variance[i] + share * step * step) + share * state[1 + size + i];
    }
  }

  deviation(column: number): number {
    return Math.sqrt(this.variance[column] + VARIANCE_FLOOR);
  }

  /** Normalises, in place, the row that starts at `offset`. */
  apply(values: Float32Array, offset = 0): void {
    const { mean, variance } = this;
    for (let i = 0; i < mean.length; i++) {
      const value = (values[offset + i] - mean[i]) / Math.sqrt(variance[i] + VARIANCE_FLOOR);
      values[offset + i] = value > CLIP ? CLIP : value < -CLIP ? -CLIP : value;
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
    this.state.set(finiteValues(file, `${name}.count`, 1));
    this.mean.set(finiteValues(file, `${name}.mean`, this.size));
    this.variance.set(finiteValues(file, `${name}.variance`, this.size));
  }
}
