import { OWN_MEMORY, type Allocator } from './allocator.js';
import { sliceRange } from './sharded-gradient.js';
import { finiteValues, type TensorFile } from './tensor-file.js';
import { NetworkWeights } from './weights.js';

const BETA_1 = 0.9;
const BETA_2 = 0.999;
const EPSILON = 1e-5;

export interface StepSize {
  readonly learningRate: number;
  readonly maxGradNorm: number;
  /** As in AdamW. It spares the biases. */
  readonly weightDecay?: number;
}

/** The factors of one step, which are the same for all slices of the weights. */
export interface AdamStep {
  /** Clips the gradient by its global norm. */
  readonly scale: number;
  readonly rate: number;
  readonly squareCorrection: number;
  /** What weight decay leaves of a weight. */
  readonly kept: number;
}

/**
 * Adam (Kingma and Ba, 2015) on plain arrays. tfjs's own rebuilds its bias correction with other rounding when it is
 * restored, so a resumed run would drift from an unbroken one.
 */
export class AdamOptimizer {
  private steps = 0;
  private readonly mean: NetworkWeights;
  private readonly square: NetworkWeights;

  constructor(
    private readonly name: string,
    private readonly weights: NetworkWeights,
    memory: Allocator = OWN_MEMORY,
  ) {
    this.mean = new NetworkWeights(weights.parameters, memory);
    this.square = new NetworkWeights(weights.parameters, memory);
  }

  /** Begins a step. Any thread may then `apply` it to any slice. */
  next(gradientNorm: number, { learningRate, maxGradNorm, weightDecay = 0 }: StepSize): AdamStep {
    this.steps++;
    return {
      scale: Math.min(1, maxGradNorm / gradientNorm),
      rate: learningRate / (1 - BETA_1 ** this.steps),
      squareCorrection: 1 / (1 - BETA_2 ** this.steps),
      kept: 1 - learningRate * weightDecay,
    };
  }

  apply(slice: number, gradient: Float32Array, step: AdamStep): void {
    const { parameters, starts, all: values } = this.weights;
    const [means, squares] = [this.mean.all, this.square.all];
    const { scale, squareCorrection } = step;
    const [first, last] = sliceRange(values.length, slice);
    for (const [index, { shape, learningRateScale = 1 }] of parameters.entries()) {
      const [rate, kept] = [learningRateScale * step.rate, shape.length > 1 ? step.kept : 1];
      for (let i = Math.max(first, starts[index]), end = Math.min(last, starts[index + 1]); i < end; i++) {
        const slope = gradient[i] * scale;
        const mean = BETA_1 * means[i] + (1 - BETA_1) * slope;
        const square = BETA_2 * squares[i] + (1 - BETA_2) * slope * slope;
        means[i] = mean;
        squares[i] = square;
        values[i] = kept * values[i] - (rate * mean) / (Math.sqrt(square * squareCorrection) + EPSILON);
      }
    }
  }

  toTensors(): TensorFile['tensors'] {
    return {
      [`adam.${this.name}.steps`]: { shape: [], values: Float64Array.of(this.steps) },
      ...this.mean.toTensors(`adam.${this.name}.mean`),
      ...this.square.toTensors(`adam.${this.name}.square`),
    };
  }

  load(file: TensorFile): void {
    [this.steps] = finiteValues(file, `adam.${this.name}.steps`, 1);
    this.mean.load(file, `adam.${this.name}.mean`);
    this.square.load(file, `adam.${this.name}.square`);
  }
}
