// The two actors, one row at a time and without tfjs. training/learner/networks.ts has the same in batches.
import { z } from 'zod';
import {
  denseParameters,
  hiddenName,
  perceptronParameters,
  RELU_GAIN,
  type Parameter,
  type NetworkWeights,
} from './weights.js';

const width = z.int().min(1).max(65_536);

export const actorShapeSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('scorer'), context: width, candidates: width, features: width, hidden: width }),
  z.object({ kind: z.literal('gaussian'), context: width, actions: width, hidden: z.array(width) }),
]);

/** A scorer's input is its context, the features of each candidate, and a mask. A Gaussian's is its context alone. */
export type ActorShape = z.infer<typeof actorShapeSchema>;
export type ScorerShape = Extract<ActorShape, { kind: 'scorer' }>;
export type GaussianShape = Extract<ActorShape, { kind: 'gaussian' }>;

/** Small, so that an untrained actor has no preference. */
const OUTPUT_GAIN = 0.01;
/**
 * The learning-rate multiplier of the linear `direct` layer. Adam moves every weight about equally far, so at a single
 * rate the many hidden weights would add noise to the logits long before the few linear ones had converged.
 */
const DIRECT_LEARNING_RATE_SCALE = 16;

export const maskOffset = (shape: ScorerShape): number => shape.context + shape.candidates * shape.features;

export function inputSize(shape: ActorShape): number {
  return shape.kind === 'scorer' ? maskOffset(shape) + shape.candidates : shape.context;
}

/** A scorer's action is one number, the index of a candidate. */
export const actionSize = (shape: ActorShape): number => (shape.kind === 'scorer' ? 1 : shape.actions);

/** Where the features of each candidate that the mask allows start in an input. */
export function allowedCandidates(shape: ScorerShape, input: Float32Array): { index: number; offset: number }[] {
  const allowed = [];
  for (let index = 0; index < shape.candidates; index++) {
    if (input[maskOffset(shape) + index]) allowed.push({ index, offset: shape.context + index * shape.features });
  }
  return allowed;
}

export function actorParameters(shape: ActorShape): Parameter[] {
  if (shape.kind === 'gaussian') {
    return [
      ...perceptronParameters(shape.context, shape.hidden, shape.actions, OUTPUT_GAIN),
      { name: 'logDeviation', shape: [shape.actions], initialStd: 0 },
    ];
  }
  const { context, features, hidden } = shape;
  return [
    ...denseParameters('embed', features, hidden, RELU_GAIN),
    ...denseParameters('context', context, hidden, 0.5),
    ...denseParameters('pool', hidden, hidden, 0.5),
    ...denseParameters('mix', hidden, hidden, 1),
    ...denseParameters('output', hidden, 1, OUTPUT_GAIN),
    ...denseParameters('direct', features, 1, OUTPUT_GAIN).map((parameter) => ({
      ...parameter,
      learningRateScale: DIRECT_LEARNING_RATE_SCALE,
    })),
  ];
}

function relu(values: Float32Array): Float32Array {
  for (let i = 0; i < values.length; i++) if (values[i] < 0) values[i] = 0;
  return values;
}

/**
 * A Deep Sets network: each candidate is scored from its own embedding and a sum over all, so their order does not
 * matter. With features f and context c, and −∞ for a masked candidate:
 *
 *     h_i = relu(embed(f_i)),   s = context(c) + pool(Σ h_i / K),   logit_i = output(relu(mix(h_i) + s)) + direct(f_i)
 */
export function scorerLogits(shape: ScorerShape, weights: NetworkWeights, input: Float32Array): Float32Array {
  const pooled = new Float32Array(shape.hidden);
  const candidates = allowedCandidates(shape, input).map(({ index, offset }) => {
    const features = input.subarray(offset, offset + shape.features);
    const embedded = relu(weights.dense('embed', features));
    for (let j = 0; j < shape.hidden; j++) pooled[j] += embedded[j] / shape.candidates;
    return { index, features, embedded };
  });
  const fromContext = weights.dense('context', input.subarray(0, shape.context));
  const fromPool = weights.dense('pool', pooled);
  const logits = new Float32Array(shape.candidates).fill(-Infinity);
  for (const { index, features, embedded } of candidates) {
    const mixed = weights.dense('mix', embedded);
    for (let j = 0; j < shape.hidden; j++) mixed[j] += fromContext[j] + fromPool[j];
    logits[index] = weights.dense('output', relu(mixed))[0] + weights.dense('direct', features)[0];
  }
  return logits;
}

export function gaussianMean(shape: GaussianShape, weights: NetworkWeights, input: Float32Array): Float32Array {
  const last = shape.hidden.reduce((values, _, i) => relu(weights.dense(hiddenName(i), values)), input);
  return weights.dense('output', last);
}
