import * as tf from '@tensorflow/tfjs-core';
import { finiteValues, type TensorFile } from '../../nn/tensor-file.js';
import { NetworkWeights } from '../../nn/weights.js';
import { assertFinite } from '../errors.js';
import { DifferentiableNetwork, type NetworkEvaluator } from './differentiable.js';

const BETA_1 = 0.9;
const BETA_2 = 0.999;
const EPSILON = 1e-5;

export interface StepSize {
  readonly learningRate: number;
  readonly maxGradNorm: number;
  /** As in AdamW. It spares the biases. */
  readonly weightDecay?: number;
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
    private readonly evaluator?: NetworkEvaluator,
  ) {
    this.mean = new NetworkWeights(weights.parameters);
    this.square = new NetworkWeights(weights.parameters);
  }

  /**
   * One gradient step, clipped by global norm. If the loss or its gradient is not finite, it throws and changes
   * nothing.
   */
  minimize(
    lossOf: (graph: DifferentiableNetwork) => tf.Scalar,
    size: StepSize,
  ): { loss: number; gradientNorm: number } {
    const { loss, gradients } = this.differentiate(lossOf);
    let squares = 0;
    for (const gradient of gradients) for (let i = 0; i < gradient.length; i++) squares += gradient[i] * gradient[i];
    const gradientNorm = Math.sqrt(squares);
    assertFinite([loss, gradientNorm], `the ${this.name}'s loss or gradient`, '. Try a lower learning rate');

    this.steps++;
    const scale = Math.min(1, size.maxGradNorm / gradientNorm);
    const rate = size.learningRate / (1 - BETA_1 ** this.steps);
    const squareCorrection = 1 / (1 - BETA_2 ** this.steps);
    this.weights.parameters.forEach(({ name, shape, learningRateScale = 1 }, i) => {
      const [values, mean, square] = [this.weights, this.mean, this.square].map((arrays) => arrays.values[name]);
      const kept = 1 - size.learningRate * (shape.length > 1 ? (size.weightDecay ?? 0) : 0);
      for (let j = 0; kept < 1 && j < values.length; j++) values[j] *= kept;
      adam(values, gradients[i], mean, square, scale, learningRateScale * rate, squareCorrection);
    });
    return { loss, gradientNorm };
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

  private differentiate(lossOf: (graph: DifferentiableNetwork) => tf.Scalar): {
    loss: number;
    gradients: Float32Array[];
  } {
    // Tensors come out of `tidy`, and not their values: it would search those, number by number, for tensors to keep.
    const tensors = tf.tidy(() => {
      const graph = new DifferentiableNetwork(this.weights, this.evaluator);
      const weights = Object.values(graph.tensors);
      const { value, grads } = tf.engine().gradients(() => lossOf(graph), weights, undefined, true);
      const learns = (i: number): boolean => grads[i] && this.weights.parameters[i].learningRateScale !== 0;
      // A user's model may have a weight that the loss does not depend on, or a frozen one, which must not count in the norm.
      return [value, ...grads.map((gradient, i) => (learns(i) ? gradient : tf.zerosLike(weights[i])))];
    });
    const [[loss], ...gradients] = tensors.map((tensor) => tensor.dataSync<'float32'>());
    tf.dispose(tensors);
    return { loss, gradients };
  }
}

function adam(
  values: Float32Array,
  gradient: Float32Array,
  means: Float32Array,
  squares: Float32Array,
  scale: number,
  rate: number,
  squareCorrection: number,
): void {
  for (let i = 0; i < values.length; i++) {
    const slope = gradient[i] * scale;
    const mean = BETA_1 * means[i] + (1 - BETA_1) * slope;
    const square = BETA_2 * squares[i] + (1 - BETA_2) * slope * slope;
    means[i] = mean;
    squares[i] = square;
    values[i] -= (rate * mean) / (Math.sqrt(square * squareCorrection) + EPSILON);
  }
}
