import type { Random } from '../../src/core/random.js';
import { choiceRanges, type Batch, type Network, type OutputName } from './networks/network.js';
import { RunningNormalizer } from '../../nn/normalizer.js';
import { OWN_MEMORY, type Allocator } from '../../nn/allocator.js';
import { kernelEngine } from '../../nn/engine.js';
import type { TensorFile } from '../../nn/tensor-file.js';
import { NetworkWeights } from '../../nn/weights.js';

export const LOG_SQRT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** What the network gave, with the logits masked, and the action that was drawn from it. */
export interface SampledAction extends Partial<Record<OutputName, Float32Array>> {
  /** The index of each choice, and then the Gaussian's numbers. */
  readonly action: readonly number[];
  readonly logProbability: number;
}

/** Samples an action or, without `random`, takes the likeliest. `hiddenState` is that of the drone's last decision. */
export type Act = (input: Float32Array, random?: Random, hiddenState?: Float32Array) => SampledAction;

/** The same for several drones at once, with compact inputs that it may overwrite. They draw from `random` in turn. */
export type ActTogether = (batch: Pick<Batch, 'inputs' | 'hiddenStates'>, random?: Random) => SampledAction[];

/** The states of an actor's two normalizers. */
export interface InputMoments {
  readonly context: Float64Array;
  readonly features: Float64Array;
}

export function momentsOf({ contextSize, rows }: Network, inputs: readonly Float32Array[]): InputMoments {
  const [context, features] = [new RunningNormalizer(contextSize), new RunningNormalizer(rows?.width ?? 0)];
  for (const input of inputs) {
    context.add(input);
    for (const offset of rows?.offsets(input) ?? []) features.add(input, offset);
  }
  return { context: context.state, features: features.state };
}

/** A copy of what a network reads of an encoded input. */
export const compactCopy = ({ compact }: Network, input: Float32Array): Float32Array =>
  compact?.(input) ?? input.slice();

/** A policy network with its weights and input normalisers. All drones of a fleet share it. */
export class ActorNetwork {
  readonly weights: NetworkWeights;
  readonly context: RunningNormalizer;
  /** Shared by all candidates, since their order means nothing. */
  readonly features: RunningNormalizer;

  constructor(
    readonly network: Network,
    memory: Allocator = OWN_MEMORY,
  ) {
    const { actions, deviationLearningRateScale: learningRateScale } = network;
    const deviations = actions > 0 ? [{ name: 'logStd', shape: [actions], initialStd: 0, learningRateScale }] : [];
    this.weights = new NetworkWeights([...network.parameters, ...deviations], memory);
    this.context = new RunningNormalizer(network.contextSize, memory);
    this.features = new RunningNormalizer(network.rows?.width ?? 0, memory);
  }

  /** Adds some inputs to the normalisers' statistics. */
  observe({ context, features }: InputMoments): void {
    this.context.merge(context);
    this.features.merge(features);
  }

  /** In place. */
  normalize(input: Float32Array): void {
    this.context.apply(input);
    for (const offset of this.network.rows?.offsets(input) ?? []) this.features.apply(input, offset);
  }

  /** The policy of the present weights, for one drone. Make it anew once they change. */
  policy(): Act {
    const act = this.teamPolicy();
    return (input, random, hiddenState) =>
      act({ inputs: [compactCopy(this.network, input)], hiddenStates: [hiddenState] }, random)[0];
  }

  /** The same on a batch. In the kernel, each drone gets exactly what it would get alone. */
  teamPolicy(): ActTogether {
    const { network, weights } = this;
    const { mask } = network;
    const ranges = choiceRanges(network);
    const infer = (network.engine ?? kernelEngine).inference(weights);
    return (batch, random) => {
      const { inputs } = batch;
      for (const input of inputs) this.normalize(input);
      const all = infer((layers) => network.forward(layers, batch));
      return inputs.map((input, row) => {
        const part = (values?: Float32Array): Float32Array | undefined =>
          values?.subarray((row * values.length) / inputs.length, ((row + 1) * values.length) / inputs.length);
        const [logits, mean] = [part(all.logits), part(all.mean)];
        const action: number[] = [];
        let logProbability = 0;
        if (logits && mask) {
          for (let i = 0; i < logits.length; i++) if (!input[mask.start + i]) logits[i] = -Infinity;
          for (const [start, end] of ranges)
            logProbability += chooseCategory(logits.subarray(start, end), action, random);
        }
        if (mean) logProbability += chooseGaussian(mean, weights.values.logStd, action, random);
        if (!Number.isFinite(logProbability) || !action.every(Number.isFinite)) {
          throw new Error('The actor gave no finite action: its input holds NaN, or allows no candidate.');
        }
        const [message, hiddenState, features] = [part(all.message), part(all.hiddenState), part(all.features)];
        return { logits, mean, message, hiddenState, features, action, logProbability };
      });
    };
  }

  toTensors(prefix = 'actor'): TensorFile['tensors'] {
    return {
      ...this.weights.toTensors(prefix),
      ...this.context.toTensors(`${prefix}.contextNormalizer`),
      ...this.features.toTensors(`${prefix}.featureNormalizer`),
    };
  }

  load(file: TensorFile, prefix = 'actor'): this {
    this.weights.load(file, prefix);
    this.context.load(file, `${prefix}.contextNormalizer`);
    this.features.load(file, `${prefix}.featureNormalizer`);
    return this;
  }

  copy(): ActorNetwork {
    const copy = new ActorNetwork(this.network);
    copy.weights.all.set(this.weights.all);
    copy.context.state.set(this.context.state);
    copy.features.state.set(this.features.state);
    return copy;
  }
}

export function softmax(logits: ArrayLike<number>): number[] {
  let top = -Infinity;
  for (let i = 0; i < logits.length; i++) top = Math.max(top, logits[i]);
  const odds: number[] = [];
  let total = 0;
  for (let i = 0; i < logits.length; i++) total += odds[i] = Math.exp(logits[i] - top);
  return odds.map((value) => value / total);
}

/** Adds the choice to `action`, and returns its log-probability. */
function chooseCategory(logits: Float32Array, action: number[], random?: Random): number {
  const probabilities = softmax(logits);
  let index = logits.indexOf(Math.max(...logits));
  if (random) {
    let left = random.next();
    const drawn = probabilities.findIndex((probability) => (left -= probability) < 0);
    // Rounding can leave the sum just short of 1.
    if (drawn >= 0) index = drawn;
  }
  action.push(index);
  return Math.log(probabilities[index]);
}

function chooseGaussian(mean: Float32Array, logStd: Float32Array, action: number[], random?: Random): number {
  let logProbability = 0;
  mean.forEach((center, i) => {
    const noise = random ? random.normal() : 0;
    logProbability -= 0.5 * noise * noise + logStd[i] + LOG_SQRT_TWO_PI;
    action.push(center + noise * Math.exp(logStd[i]));
  });
  return logProbability;
}
