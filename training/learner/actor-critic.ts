import { ActorNetwork } from '../../agents/learned/actor.js';
import type { Network } from '../../agents/learned/networks/network.js';
import { hiddenParameters, throughHidden } from '../../agents/learned/networks/perceptron.js';
import { AdamOptimizer } from '../../nn/adam.js';
import { SharedMemory, type Allocator } from '../../nn/allocator.js';
import type { ForwardPass } from '../../nn/layers.js';
import { RunningNormalizer } from '../../nn/normalizer.js';
import { ShardedGradient } from '../../nn/sharded-gradient.js';
import type { TensorFile } from '../../nn/tensor-file.js';
import { denseParameters, NetworkWeights } from '../../nn/weights.js';
import { Random } from '../../src/core/random.js';

export interface ActorCriticShape {
  readonly actor: Network;
  readonly criticInputs: number;
  readonly criticHidden: readonly number[];
}

/** The actor, the critic and their optimizers: all that learning changes. Its arrays lie in memory that threads share. */
export class ActorCritic {
  readonly actor: ActorNetwork;
  readonly critic: Critic;
  readonly actorGradient: ShardedGradient;
  readonly criticGradient: ShardedGradient;
  readonly actorOptimizer: AdamOptimizer;
  readonly criticOptimizer: AdamOptimizer;
  /** Adam's moments for imitation would distort PPO's first steps. Imitation is one step of a run, so they are not saved. */
  readonly imitationOptimizer: AdamOptimizer;
  /** Draws the first weights and then the minibatches. */
  random = new Random(0, 'learner');

  /** Given the `memory` of another thread's learner, it is that learner. */
  constructor(
    readonly shape: ActorCriticShape,
    readonly memory = new SharedMemory(),
  ) {
    const { weights } = (this.actor = new ActorNetwork(shape.actor, memory));
    this.critic = new Critic(shape.criticInputs, shape.criticHidden, memory);
    this.actorGradient = new ShardedGradient(weights.all.length, memory);
    this.criticGradient = new ShardedGradient(this.critic.weights.all.length, memory);
    this.actorOptimizer = new AdamOptimizer('actor', weights, memory);
    this.criticOptimizer = new AdamOptimizer('critic', this.critic.weights, memory);
    this.imitationOptimizer = new AdamOptimizer('actor', weights, memory);
  }

  randomize(seed: number): this {
    this.random = new Random(seed, 'learner');
    this.actor.weights.randomize(this.random);
    this.critic.weights.randomize(this.random);
    return this;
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
  private readonly returns: RunningNormalizer;

  constructor(
    inputSize: number,
    private readonly hidden: readonly number[],
    memory: Allocator,
  ) {
    const output = denseParameters('output', hidden.at(-1) ?? inputSize, 1, OUTPUT_GAIN);
    this.weights = new NetworkWeights([...hiddenParameters(inputSize, hidden), ...output], memory);
    this.inputs = new RunningNormalizer(inputSize, memory);
    this.returns = new RunningNormalizer(1, memory);
  }

  forward(normalizedInputs: readonly Float32Array[]): ForwardPass<'value'> {
    const field = { name: 'input', start: 0, end: this.inputs.size };
    return (layers) => ({
      value: layers.dense('output', throughHidden(layers, layers.input(normalizedInputs, field), this.hidden)),
    });
  }

  inRewardUnits(predicted: number): number {
    return this.returns.mean[0] + predicted * this.returns.deviation(0);
  }

  /** What it should predict for a return. */
  targetOf(value: number): number {
    return (value - this.returns.mean[0]) / this.returns.deviation(0);
  }

  /**
   * Adds the count, mean and variance of some returns to the statistics. The last layer is rescaled to match, so that no
   * value changes (PopArt, van Hasselt et al., 2016).
   */
  addReturns(moments: ArrayLike<number>): void {
    const [oldMean, oldDeviation] = [this.returns.mean[0], this.returns.deviation(0)];
    const trained = this.returns.count > 0;
    this.returns.merge(moments);
    if (!trained) return;
    const { 'output.kernel': kernel, 'output.bias': bias } = this.weights.values;
    kernel.set(kernel.map((weight) => (weight * oldDeviation) / this.returns.deviation(0)));
    bias[0] = this.targetOf(bias[0] * oldDeviation + oldMean);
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
