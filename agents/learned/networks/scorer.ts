import type { AgentConfig } from '../../../envs/node/agent-config.js';
import { VIEWPOINT, type Rows } from '../../../envs/node/index.js';
import { CANDIDATE_FEATURE_NAMES, CANDIDATE_FEATURES } from '../../../onboard/autopilot/features.js';
import { InputError } from '../../../src/core/errors.js';
import { denseParameters, OUTPUT_GAIN, RELU_GAIN } from '../../../nn/weights.js';
import { meanRow, type FittedNetwork, type Network, type Observation } from './network.js';
import { contextSpace } from './perceptron.js';

/** Its input is its context, the features of each candidate, and a mask. */
export interface ScorerShape {
  readonly kind: 'scorer';
  readonly context: number;
  readonly candidates: number;
  readonly features: number;
  readonly hidden: number;
  /** The length of the vector that it broadcasts. */
  readonly messageWidth?: number;
}

/**
 * The learning-rate multiplier of the linear `direct` layer. Adam moves every weight about equally far, so at a single
 * rate the many hidden weights would add noise to the logits long before the few linear ones had converged.
 */
const DIRECT_LEARNING_RATE_SCALE = 16;

export const maskOffset = (shape: ScorerShape): number => shape.context + shape.candidates * shape.features;

/**
 * A Deep Sets network: each candidate is scored from its own embedding and a sum over all, so their order does not
 * matter. With features f and context c:
 *
 *     h_i = relu(embed(f_i)),   s = context(c) + pool(Σ h_i / K),   logit_i = output(relu(mix(h_i) + s)) + direct(f_i)
 *
 * The mean of its message is a linear function of s.
 */
export function scorerNetwork(shape: ScorerShape): Network {
  const { context, candidates, features, hidden, messageWidth = 0 } = shape;
  const mask = { name: 'mask', start: maskOffset(shape), end: maskOffset(shape) + candidates };
  function offsets(input: Float32Array, first = 0): number[] {
    const allowed = [];
    for (let i = first; i < candidates; i++) if (input[mask.start + i]) allowed.push(context + i * features);
    return allowed;
  }
  return {
    shape,
    parameters: [
      ...denseParameters('embed', features, hidden, RELU_GAIN),
      ...denseParameters('context', context, hidden, 0.5),
      ...denseParameters('pool', hidden, hidden, 0.5),
      ...denseParameters('mix', hidden, hidden, 1),
      ...denseParameters('output', hidden, 1, OUTPUT_GAIN),
      ...denseParameters('direct', features, 1, OUTPUT_GAIN, DIRECT_LEARNING_RATE_SCALE),
      ...(messageWidth > 0 ? denseParameters('message', hidden, messageWidth, OUTPUT_GAIN) : []),
    ],
    choices: candidates,
    actions: messageWidth,
    contextSize: context,
    rows: { width: features, offsets },
    mask,
    logitLayers: ['output', 'direct'],
    exportable: true,
    // The first viewpoint, and the mean of all.
    summary: {
      size: 2 * features,
      of(input) {
        const rows = offsets(input, VIEWPOINT.FIRST_CANDIDATE).map((at) => input.subarray(at, at + features));
        return [meanRow(rows.slice(0, 1), features), meanRow(rows, features)];
      },
    },
    forward(layers, { inputs }) {
      const own = layers.dense('context', layers.input(inputs, { name: 'context', start: 0, end: context }));
      const rows = layers.input(inputs, { name: 'candidates', start: context, end: mask.start, width: features });
      const embedded = layers.dense('embed', rows, 'relu');
      const shared = layers.add(own, layers.dense('pool', layers.pool(embedded, layers.input(inputs, mask))));
      const mixed = layers.add(layers.dense('mix', embedded), shared, 'relu');
      return {
        logits: layers.add(layers.dense('output', mixed), layers.dense('direct', rows)),
        mean: messageWidth > 0 ? layers.dense('message', shared) : undefined,
      };
    },
  };
}

function columnOf(feature: string): number {
  const column = (CANDIDATE_FEATURE_NAMES as readonly string[]).indexOf(feature);
  if (column < 0) throw new InputError(`this release has no candidate feature "${feature}". Update caric-gym.`);
  return column;
}

/** `features` names the candidate features that it reads. */
export function fitScorer(config: AgentConfig, hidden: readonly number[], features: readonly string[]): FittedNetwork {
  if (!config.observationSpace.spaces.candidates || !config.mode.mask) {
    throw new InputError(
      'observation: add "candidates", which a candidate scorer chooses among in the viewpoint mode.',
    );
  }
  if (hidden.length !== 1) throw new InputError('hidden: a candidate scorer has one width. Write it like [32].');
  const context = contextSpace(config, 'candidates');
  const { candidateCount, messageWidth } = config.settings;
  const columns = features.map(columnOf);
  const shape: ScorerShape = {
    kind: 'scorer',
    context: context.flatSize,
    candidates: VIEWPOINT.FIRST_CANDIDATE + candidateCount,
    features: VIEWPOINT.FIRST_CANDIDATE + features.length,
    hidden: hidden[0],
    ...(messageWidth > 0 && { messageWidth }),
  };

  /** "Continue" and "deliver" are scored as candidates too. Each has a flag of its own and no other feature. */
  function encode(observation: Observation): Float32Array {
    const input = new Float32Array(maskOffset(shape) + shape.candidates);
    context.flattenInto(observation, input, 0);
    const table = (observation.candidates as Rows).features;
    for (let choice = 0; choice < shape.candidates; choice++) {
      const offset = shape.context + choice * shape.features;
      const row = choice - VIEWPOINT.FIRST_CANDIDATE;
      if (row < 0) input[offset + columns.length + choice] = 1;
      else columns.forEach((column, i) => (input[offset + i] = table[row * CANDIDATE_FEATURES + column]));
    }
    input.set(observation.action_mask as Uint8Array, maskOffset(shape));
    return input;
  }
  return { network: scorerNetwork(shape), encode };
}
