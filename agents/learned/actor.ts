import type { Random } from '../../src/core/random.js';
import { actorParameters, allowedCandidates, gaussianMean, scorerLogits, type ActorShape } from './networks.js';
import { RunningNormalizer } from './normalizer.js';
import type { TensorFile } from './tensor-file.js';
import { NetworkWeights } from './weights.js';

export const LOG_SQRT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

export interface SampledAction {
  readonly action: readonly number[];
  readonly logProbability: number;
}

/** A policy network with its input normalisers. All drones of a fleet share its parameters. */
export class ActorNetwork {
  readonly weights: NetworkWeights;
  readonly context: RunningNormalizer;
  /** Shared by all candidates, since their order means nothing. */
  readonly features: RunningNormalizer;

  constructor(readonly shape: ActorShape) {
    this.weights = new NetworkWeights(actorParameters(shape));
    this.context = new RunningNormalizer(shape.context);
    this.features = new RunningNormalizer(shape.kind === 'scorer' ? shape.features : 0);
  }

  /** Adds an input to the normalisers' statistics. */
  observe(input: Float32Array): void {
    this.context.add(input);
    for (const offset of this.featureOffsets(input)) this.features.add(input, offset);
  }

  normalized(input: Float32Array): Float32Array {
    const copy = input.slice();
    this.context.apply(copy);
    for (const offset of this.featureOffsets(input)) this.features.apply(copy, offset);
    return copy;
  }

  /** A scorer's logits, or a Gaussian's mean. */
  outputs(input: Float32Array): Float32Array {
    const { shape, weights } = this;
    const normalized = this.normalized(input);
    return shape.kind === 'scorer'
      ? scorerLogits(shape, weights, normalized)
      : gaussianMean(shape, weights, normalized);
  }

  /** Samples an action or, without `random`, takes the likeliest. */
  act(input: Float32Array, random?: Random): SampledAction {
    const outputs = this.outputs(input);
    const choice =
      this.shape.kind === 'scorer'
        ? chooseCategory(outputs, random)
        : chooseGaussian(outputs, this.weights.values.logDeviation, random);
    if (!Number.isFinite(choice.logProbability) || !choice.action.every(Number.isFinite)) {
      throw new Error('The actor gave no finite action: its input holds NaN, or allows no candidate.');
    }
    return choice;
  }

  toTensors(): TensorFile['tensors'] {
    return {
      ...this.weights.toTensors('actor'),
      ...this.context.toTensors('actor.contextNormaliser'),
      ...this.features.toTensors('actor.featureNormaliser'),
    };
  }

  load(file: TensorFile): void {
    this.weights.load(file, 'actor');
    this.context.load(file, 'actor.contextNormaliser');
    this.features.load(file, 'actor.featureNormaliser');
  }

  private featureOffsets(input: Float32Array): number[] {
    return this.shape.kind === 'scorer' ? allowedCandidates(this.shape, input).map(({ offset }) => offset) : [];
  }
}

export function softmax(logits: ArrayLike<number>): number[] {
  const top = Math.max(...Array.from(logits));
  const odds = Array.from(logits, (logit) => Math.exp(logit - top));
  const total = odds.reduce((sum, value) => sum + value);
  return odds.map((value) => value / total);
}

function chooseCategory(logits: Float32Array, random?: Random): SampledAction {
  const probabilities = softmax(logits);
  let index = logits.indexOf(Math.max(...logits));
  if (random) {
    let left = random.next();
    const drawn = probabilities.findIndex((probability) => (left -= probability) < 0);
    // Rounding can leave the sum just short of 1.
    if (drawn >= 0) index = drawn;
  }
  return { action: [index], logProbability: Math.log(probabilities[index]) };
}

function chooseGaussian(mean: Float32Array, logDeviation: Float32Array, random?: Random): SampledAction {
  let logProbability = 0;
  const action = Array.from(mean, (center, i) => {
    const noise = random ? random.normal() : 0;
    logProbability -= 0.5 * noise * noise + logDeviation[i] + LOG_SQRT_TWO_PI;
    return center + noise * Math.exp(logDeviation[i]);
  });
  return { action, logProbability };
}
