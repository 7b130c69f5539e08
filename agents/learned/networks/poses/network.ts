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
  /** The `POSE_FEATURES_VERSION` that it learned on. */
  readonly featuresVersion: number;
}

/** The few linear weights must become large, and Adam moves every weight about equally far. */
const DIRECT_LEARNING_RATE_SCALE = 12;
/** The columns that follow the action, whose greatest values tell the critic what the best candidates offer. */
const SUMMARY_COLUMNS = 6;
const CHOICES = MOVES + SHOTS;
const COMPACT_MASK = { name: 'mask', start: CONTEXT, end: CONTEXT + CHOICES };

const compacted = new Float32Array(MASK_END);

/** The context, the mask, and the rows that it allows. */
function compact(input: Float32Array): Float32Array {
  compacted.set(input.subarray(0, CONTEXT));
  compacted.set(input.subarray(MASK_START, MASK_END), COMPACT_MASK.start);
  let end = COMPACT_MASK.end;
  for (const { rows, width, start, maskStart } of HEADS) {
    for (let row = 0; row < rows; row++) {
      const first = row;
      while (row < rows && input[maskStart + row]) row++;
      if (row > first) compacted.set(input.subarray(start + first * width, start + row * width), end);
      end += (row - first) * width;
    }
  }
  return compacted.slice(0, end);
}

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
    // The scores are gathered from a zero for all that is masked, and then from each head's allowed rows.
    const order = new Array<number>(inputs.length * CHOICES);
    const read = inputs.map(() => COMPACT_MASK.end);
    let scored = 0;
    const scores = HEADS.map(({ name, rows, width, maskStart }) => {
      const starts = [0];
      inputs.forEach((input, i) => {
        const before = scored;
        for (let choice = maskStart - MASK_START, end = choice + rows; choice < end; choice++) {
          order[i * CHOICES + choice] = input[COMPACT_MASK.start + choice] ? ++scored : 0;
        }
        starts.push(starts[i] + scored - before);
      });
      const table = layers.constant(starts[inputs.length], width, (values) =>
        inputs.forEach((input, i) =>
          values.set(input.subarray(read[i], (read[i] += (starts[i + 1] - starts[i]) * width)), starts[i] * width),
        ),
      );
      const embedded = layers.add(
        layers.dense(`${name}.embed`, table),
        layers.dense(`${name}.context`, context),
        'relu',
        starts,
      );
      const output = layers.dense(`${name}.output`, layers.dense(`${name}.mix`, embedded, 'relu'));
      return layers.add(output, layers.dense(`${name}.direct`, table));
    });
    const logits = layers.gather([layers.constant(1, 1, (values) => values.fill(0)), ...scores], order);
    return { logits, features: logits };
  }

  return {
    shape,
    parameters,
    choices: CHOICES,
    choiceGroups: [MOVES, SHOTS],
    actions: 0,
    contextSize: CONTEXT,
    mask: COMPACT_MASK,
    compact,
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
