import * as tf from '@tensorflow/tfjs-core';
import { ActorNetwork } from '../../agents/learned/actor.js';
import type { Network } from '../../agents/learned/networks/network.js';
import { hiddenParameters, throughHidden } from '../../agents/learned/networks/perceptron.js';
import { RunningNormalizer } from '../../nn/normalizer.js';
import type { TensorFile } from '../../nn/tensor-file.js';
import { denseParameters, NetworkWeights } from '../../nn/weights.js';
import { Random } from '../../src/core/random.js';
import { AdamOptimizer } from './adam.js';
import type { Example } from '../experience.js';
import { minibatchesOf } from './batches.js';
import { DifferentiableNetwork, evaluatorFor } from './differentiable.js';

export interface ActorCriticShape {
  readonly actor: Network;
  readonly sequenceLength?: number;
  readonly criticInputs: number;
  readonly criticHidden: readonly number[];
}

/** The actor, the critic and their optimizers: all that learning changes. Between steps it holds no tensor. */
export class ActorCritic {
  readonly actor: ActorNetwork;
  readonly critic: Critic;
  readonly actorOptimizer: AdamOptimizer;
  readonly criticOptimizer: AdamOptimizer;
  /** Draws the first weights and then the minibatches. */
  random: Random;

  constructor(
    private readonly shape: ActorCriticShape,
    seed: number,
  ) {
    this.random = new Random(seed, 'learner');
    this.actor = new ActorNetwork(shape.actor);
    this.critic = new Critic(shape.criticInputs, shape.criticHidden);
    this.actor.weights.randomize(this.random);
    this.critic.weights.randomize(this.random);
    this.actorOptimizer = new AdamOptimizer('actor', this.actor.weights, evaluatorFor(shape.actor));
    this.criticOptimizer = new AdamOptimizer('critic', this.critic.weights);
  }

  minibatches<T extends Example>(samples: readonly T[], size: number): T[][] {
    return minibatchesOf(samples, size, this.random, this.shape.sequenceLength);
  }

  toTensors(): TensorFile['tensors'] {
    return Object.assign({}, ...this.parts().map((part) => part.toTensors()));
  }

  load(file: TensorFile): void {
    for (const part of this.parts()) part.load(file);
  }

  private parts(): (ActorNetwork | Critic | AdamOptimizer)[] {
    return [this.actor, this.critic, this.actorOptimizer, this.criticOptimizer];
  }
}

const OUTPUT_GAIN = 0.1;

/** The value network. It predicts normalised returns from normalised inputs. */
export class Critic {
  readonly weights: NetworkWeights;
  readonly inputs: RunningNormalizer;
  private readonly returns = new RunningNormalizer(1);

  constructor(
    inputSize: number,
    private readonly hidden: readonly number[],
  ) {
    this.weights = new NetworkWeights([
      ...hiddenParameters(inputSize, hidden),
      ...denseParameters('output', hidden.at(-1) ?? inputSize, 1, OUTPUT_GAIN),
    ]);
    this.inputs = new RunningNormalizer(inputSize);
  }

  normalized(input: Float32Array): Float32Array {
    const copy = input.slice();
    this.inputs.apply(copy);
    return copy;
  }

  predict(graph: DifferentiableNetwork, normalizedInputs: readonly Float32Array[]): tf.Tensor {
    const field = { name: 'input', start: 0, end: this.inputs.size };
    const { value } = graph.evaluate((layers) => ({
      value: layers.dense('output', throughHidden(layers, layers.input(normalizedInputs, field), this.hidden)),
    }));
    return tf.reshape(value as tf.Tensor, [-1]);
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
      ...this.inputs.toTensors('critic.inputNormalizer'),
      ...this.returns.toTensors('critic.returnNormalizer'),
    };
  }

  load(file: TensorFile): void {
    this.weights.load(file, 'critic');
    this.inputs.load(file, 'critic.inputNormalizer');
    this.returns.load(file, 'critic.returnNormalizer');
  }
}
