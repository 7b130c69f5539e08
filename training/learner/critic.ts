import * as tf from '@tensorflow/tfjs-core';
import { Normaliser } from '../../agents/learned/normaliser.js';
import type { TensorFile } from '../../agents/learned/tensor-file.js';
import { perceptronParameters, Weights } from '../../agents/learned/weights.js';
import { DifferentiableNetwork } from './graphs.js';

const OUTPUT_GAIN = 0.1;

/** The value network. It predicts normalised returns from normalised inputs. */
export class Critic {
  readonly weights: Weights;
  readonly inputs: Normaliser;
  private readonly returns = new Normaliser(1);

  constructor(
    inputSize: number,
    private readonly hidden: readonly number[],
  ) {
    this.weights = new Weights(perceptronParameters(inputSize, hidden, 1, OUTPUT_GAIN));
    this.inputs = new Normaliser(inputSize);
  }

  normalized(input: Float32Array): Float32Array {
    const copy = input.slice();
    this.inputs.apply(copy);
    return copy;
  }

  predict(graph: DifferentiableNetwork, normalizedInputs: readonly Float32Array[]): tf.Tensor {
    return tf.reshape(graph.perceptron(normalizedInputs, this.hidden.length), [-1]);
  }

  /** In units of reward. */
  values(normalizedInputs: readonly Float32Array[]): number[] {
    const predicted = tf.tidy(() => this.predict(new DifferentiableNetwork(this.weights), normalizedInputs).dataSync());
    return Array.from(predicted, (value) => this.returns.mean[0] + value * this.returns.deviation(0));
  }

  /**
   * Adds returns to the statistics and gives them as targets for `predict`. The last layer is rescaled to match, so
   * that no value changes (PopArt, van Hasselt et al., 2016).
   */
  targets(returns: readonly number[]): number[] {
    const [oldMean, oldDeviation] = [this.returns.mean[0], this.returns.deviation(0)];
    const trained = this.returns.count > 0;
    returns.forEach((_, i) => this.returns.add(returns, i));
    const [mean, deviation] = [this.returns.mean[0], this.returns.deviation(0)];
    if (trained) {
      const { 'output.kernel': kernel, 'output.bias': bias } = this.weights.values;
      kernel.set(kernel.map((weight) => (weight * oldDeviation) / deviation));
      bias[0] = (bias[0] * oldDeviation + oldMean - mean) / deviation;
    }
    return returns.map((value) => (value - mean) / deviation);
  }

  toTensors(): TensorFile['tensors'] {
    return {
      ...this.weights.toTensors('critic'),
      ...this.inputs.toTensors('critic.inputNormaliser'),
      ...this.returns.toTensors('critic.returnNormaliser'),
    };
  }

  load(file: TensorFile): void {
    this.weights.load(file, 'critic');
    this.inputs.load(file, 'critic.inputNormaliser');
    this.returns.load(file, 'critic.returnNormaliser');
  }
}
