import { softmax } from '../../actor.js';
import type { AllLayers } from '../../../../nn/layers.js';
import { denseParameters, OUTPUT_GAIN, RELU_GAIN, type Parameter } from '../../../../nn/weights.js';
import type { Batch, Network } from '../network.js';
import { MOVES } from './intent.js';
import { CONTEXT, HEADS, MASK_END, MASK_START, type Head } from './layout.js';
import { MOVE_FEATURES } from './move-features.js';
import { SHOT_FEATURES, SHOTS } from './shots.js';

/** No size depends on the rows of the observation, so one network flies any fleet. */
export interface PoseShape {
  readonly kind: 'poses';
  readonly hidden: number;
}

/** The few linear weights must become large, and Adam moves every weight about equally far. */
const DIRECT_LEARNING_RATE_SCALE = 12;
/** The columns that follow the action, whose greatest values tell the critic what the best candidates offer. */
const SUMMARY_COLUMNS = 6;

/**
 * Scores each candidate move and each candidate shot with a small network that all candidates of a kind share. With
 * features f and context c:
 *
 *     logit_i = output(relu(mix(relu(embed(f_i) + context(c))))) + direct(f_i)
 */
export function poseNetwork(shape: PoseShape): Network {
  const { hidden } = shape;
  const parameters = HEADS.flatMap(({ name, width }): Parameter[] => [
    ...denseParameters(`${name}.embed`, width, hidden, 1),
    ...denseParameters(`${name}.context`, CONTEXT, hidden, 0.5),
    ...denseParameters(`${name}.mix`, hidden, hidden / 2, RELU_GAIN),
    ...denseParameters(`${name}.output`, hidden / 2, 1, OUTPUT_GAIN, 2),
    ...denseParameters(`${name}.direct`, width, 1, OUTPUT_GAIN, DIRECT_LEARNING_RATE_SCALE),
  ]);

  function forward<Matrix>(layers: AllLayers<Matrix>, { inputs }: Batch): Record<'logits' | 'features', Matrix> {
    const context = layers.input(inputs, { name: 'context', start: 0, end: CONTEXT });
    const scores = HEADS.map(({ name, rows, width, start }) => {
      const table = layers.input(inputs, { name, start, end: start + rows * width, width });
      const embedded = layers.add(
        layers.dense(`${name}.embed`, table),
        layers.dense(`${name}.context`, context),
        'relu',
      );
      const output = layers.dense(`${name}.output`, layers.dense(`${name}.mix`, embedded, 'relu'));
      return layers.add(output, layers.dense(`${name}.direct`, table));
    });
    const order: number[] = [];
    for (let i = 0; i < inputs.length; i++) {
      for (let row = 0; row < MOVES; row++) order.push(i * MOVES + row);
      for (let row = 0; row < SHOTS; row++) order.push(inputs.length * MOVES + i * SHOTS + row);
    }
    const logits = layers.gather(scores, order);
    return { logits, features: logits };
  }

  return {
    shape,
    parameters,
    choices: MOVES + SHOTS,
    choiceGroups: [MOVES, SHOTS],
    actions: 0,
    contextSize: CONTEXT,
    mask: { name: 'mask', start: MASK_START, end: MASK_END },
    logitLayers: HEADS.flatMap(({ name }) => [`${name}.output`, `${name}.direct`]),
    summary: {
      size: HEADS.length * SUMMARY_COLUMNS + MOVE_FEATURES + SHOT_FEATURES,
      of: (input, logits) => HEADS.flatMap((head) => [greatest(input, head), expected(input, head, logits)]),
    },
    forward: forward as Network['forward'],
  };
}

function greatest(input: Float32Array, { rows, width, start }: Head): Float32Array {
  const values = new Float32Array(SUMMARY_COLUMNS).fill(-1);
  for (let at = start + 3; at < start + rows * width; at += width) {
    for (let i = 0; i < SUMMARY_COLUMNS; i++) values[i] = Math.max(values[i], input[at + i]);
  }
  return values;
}

/** The mean of a head's rows under the policy. It tells the critic what the drone is about to do. */
function expected(input: Float32Array, { rows, width, start, maskStart }: Head, logits?: Float32Array): Float32Array {
  const allowed = Array.from({ length: rows }, (_, row) =>
    input[maskStart + row] === 1 ? (logits?.[maskStart - MASK_START + row] ?? 0) : -Infinity,
  );
  const mean = new Float32Array(width);
  softmax(allowed).forEach((share, row) => {
    for (let i = 0; i < width && share > 1e-3; i++) mean[i] += share * input[start + row * width + i];
  });
  return mean;
}
