import type { Random } from '../../src/core/random.js';
import { choiceRanges, type Network, type OutputName } from './networks/network.js';
import { RunningNormalizer } from '../../nn/normalizer.js';
import { kernelInference } from '../../nn/tape.js';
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

/** A policy network with its weights and input normalisers. All drones of a fleet share it. */
export class ActorNetwork {
  readonly weights: NetworkWeights;
  readonly context: RunningNormalizer;
  /** Shared by all candidates, since their order means nothing. */
  readonly features: RunningNormalizer;

  constructor(readonly network: Network) {
    const { actions, deviationLearningRateScale: learningRateScale } = network;
    const deviations = actions > 0 ? [{ name: 'logStd', shape: [actions], initialStd: 0, learningRateScale }] : [];
    this.weights = new NetworkWeights([...network.parameters, ...deviations]);
    this.context = new RunningNormalizer(network.contextSize);
    this.features = new RunningNormalizer(network.rows?.width ?? 0);
  }

  /** Adds an input to the normalisers' statistics. */
  observe(input: Float32Array): void {
    this.context.add(input);
    for (const offset of this.network.rows?.offsets(input) ?? []) this.features.add(input, offset);
  }

  normalized(input: Float32Array): Float32Array {
    const copy = input.slice();
    this.context.apply(copy);
    for (const offset of this.network.rows?.offsets(input) ?? []) this.features.apply(copy, offset);
    return copy;
  }

  /** The policy of the present weights. Make it anew once they change. */
  policy(): Act {
    const { network, weights } = this;
    const { mask } = network;
    const ranges = choiceRanges(network);
    const infer = network.inference?.(weights) ?? kernelInference(weights);
    return (input, random, hiddenState) => {
      const batch = { inputs: [this.normalized(input)], hiddenStates: [hiddenState] };
      const outputs = infer((layers) => network.forward(layers, batch));
      const { logits, mean } = outputs;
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
      return { ...outputs, action, logProbability };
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
    return new ActorNetwork(this.network).load({ metadata: {}, tensors: this.toTensors() });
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
