import type { AgentConfig } from '../../../../envs/node/agent-config.js';
import {
  GUIDED,
  readObservation,
  type NodeOptions,
  type Reading,
  type Rows,
  type SurfaceObservation,
} from '../../../../envs/node/index.js';
import { spelledOut } from '../../../../envs/node/same-options.js';
import { Box } from '../../../../envs/spaces/index.js';
import { InputError } from '../../../../src/core/errors.js';
import { distance, length, limit, normalize, scale, vectorAt, type Vec3 } from '../../../../src/core/vector.js';
import { densityOf, gainFrom, workOf, type Work } from '../../../guided/work.js';
import { softmax } from '../../actor.js';
import type { AllLayers } from '../../layers.js';
import { denseParameters, OUTPUT_GAIN, RELU_GAIN, type Parameter } from '../../weights.js';
import type { Batch, FittedNetwork, LastDecision, Network, Observation } from '../network.js';
import { Intent, INTENT_SIZE, MOVES } from './intent.js';
import { MOVE_FEATURES, urgencyOf, writeMoves } from './move-features.js';
import { SHOT_FEATURES, SHOTS, writeShots } from './shots.js';
import { CandidateTable } from './table.js';

/** No size depends on the rows of the observation, so one network flies any fleet. */
export interface PoseShape {
  readonly kind: 'poses';
  readonly hidden: number;
}

const CONTEXT = 24;
const MASK_START = CONTEXT + MOVES * MOVE_FEATURES + SHOTS * SHOT_FEATURES;
/** The two choices of a decision, each with its table in the input and its part of the mask. */
const HEADS = [
  { name: 'moves', rows: MOVES, width: MOVE_FEATURES, start: CONTEXT, maskStart: MASK_START },
  {
    name: 'shots',
    rows: SHOTS,
    width: SHOT_FEATURES,
    start: MASK_START - SHOTS * SHOT_FEATURES,
    maskStart: MASK_START + MOVES,
  },
] as const;
/** No layer reads what follows the mask. */
const MASK_END = MASK_START + MOVES + SHOTS;
const intentIn = (input: Float32Array): Float32Array => input.subarray(MASK_END);
/** The few linear weights must become large, and Adam moves every weight about equally far. */
const DIRECT_LEARNING_RATE_SCALE = 12;
/** Added to a fixed direction when a label is chosen. Other misses are mostly under 1. */
const DIRECTION_MISS = 0.8;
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

type Head = (typeof HEADS)[number];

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

function contextOf(now: Reading, work: readonly Work[], density: number, intent: Intent): number[] {
  const { velocity, sharpDepthM, timeLeftS, home, camera } = now;
  const left = work.reduce((sum, { hidden }) => sum + hidden, 0);
  const unmapped = now.frontiers.reduce((sum, { areaM2 }) => sum + areaM2, 0);
  return [
    ...[+now.explorer, +now.linked, +camera.fired, sharpDepthM, Math.log(density)],
    ...[
      length(velocity),
      velocity[2],
      camera.pitchRad,
      Math.abs(camera.azimuthRad),
      Math.log(2 + Math.abs(now.station[2])),
    ],
    ...[
      Math.min(timeLeftS, 90),
      Math.exp(-timeLeftS / 10),
      urgencyOf(now),
      Math.log(1 + home.travelS),
      Math.log(1 + now.undelivered),
    ],
    ...[left, density * unmapped, gainFrom(work, [0, 0, 0], sharpDepthM)].map(Math.log1p),
    now.clearanceM.reduce((sum, freeM) => sum + freeM, 0) / now.clearanceM.length,
    ...[Math.min(2, now.teammates.filter(({ stranded }) => stranded).length), Math.log1p(intent.fetch?.pathM ?? 0)],
    ...[Math.log1p(intent.stalledS), Math.log(2 + length(intent.haunt)), Math.log(3 + length(intent.place))],
  ];
}

function encode(observation: Observation, last?: LastDecision): Float32Array {
  const now = readObservation(observation as unknown as SurfaceObservation);
  const density = densityOf(now.surfaces);
  const work = workOf(now.surfaces, density);
  const input = new Float32Array(MASK_END + INTENT_SIZE);
  const intent = new Intent(now, intentIn(input), last && { notes: intentIn(last.input), move: last.action[0] });
  intent.hear(observation.messages as Rows | undefined);
  input.set(contextOf(now, work, density, intent));
  const [moves, shots] = HEADS.map(({ start, width, maskStart }) => new CandidateTable(input, start, width, maskStart));
  writeMoves(now, work, density, intent, moves);
  writeShots(now, work, intent, shots);
  return input;
}

const actionAt = (input: Float32Array, { start, width }: Head, row: number): Vec3 =>
  vectorAt(input.subarray(start + row * width), 0);

/** The allowed row that misses least. */
function nearestRow(input: Float32Array, head: Head, missOf: (row: number) => number): number {
  let nearest = { row: 0, miss: Infinity };
  for (let row = 0; row < head.rows; row++) {
    const miss = input[head.maskStart + row] === 1 ? missOf(row) : Infinity;
    if (miss < nearest.miss) nearest = { row, miss };
  }
  return nearest.row;
}

/**
 * The candidates that are nearest to an action. Its goal may lie beyond the bounds, and then also tells apart the moves
 * that set out the same way. A fixed direction is the label only where no goal fits, since it says nothing of the reason.
 */
function nearest(input: Float32Array, action: ArrayLike<number>): number[] {
  const [moves, shots] = HEADS;
  const [goal, spot] = [vectorAt(action, 0), normalize(vectorAt(action, 1))];
  const wanted = scale(goal, GUIDED.GOAL_M);
  function moveMiss(row: number): number {
    const { way, fixed } = Intent.labelOf(intentIn(input), row);
    const apart = distance(way, wanted) / (length(wanted) + GUIDED.GOAL_M);
    return 0.5 * distance(actionAt(input, moves, row), limit(goal, 1)) + apart + (fixed ? DIRECTION_MISS : 0);
  }
  return [
    nearestRow(input, moves, moveMiss),
    nearestRow(input, shots, (row) => distance(normalize(actionAt(input, shots, row)), spot)),
  ];
}

const NEEDED = ['odometry', 'gimbal', 'mission', 'surfaces', 'frontiers', 'clearance', 'home'];

/** Whether it is the default network: for continuous `guided` actions, where every drone observes `surfaces` and none `voxels`. */
export function suitsPoseNetwork({ action, observation }: NodeOptions): boolean {
  const settingsOf = (type: string, parts: unknown): Record<string, unknown> | undefined =>
    [parts]
      .flat()
      .map((part) => spelledOut(part) as Record<string, unknown> | undefined)
      .find((part) => part?.type === type);
  const surfaces = settingsOf('surfaces', observation);
  return (
    settingsOf('guided', action)?.discrete === false &&
    surfaces?.photographers === true &&
    !settingsOf('voxels', observation)
  );
}

export function fitPoseNetwork(
  { observationSpace, modeSpace, mode, settings }: AgentConfig,
  hidden: readonly number[],
): FittedNetwork {
  if (mode.gossips === undefined || !(modeSpace instanceof Box)) {
    throw new InputError('action: the pose network needs the guided mode, in its continuous form.');
  }
  const missing = NEEDED.find((name) => !(name in observationSpace.spaces));
  if (missing) throw new InputError(`observation: add "${missing}", which the pose network reads.`);
  if (observationSpace.spaces.gimbal.flatSize < 6) {
    throw new InputError('observation: the pose network needs { type: "gimbal", sharpDepth: true }.');
  }
  if (hidden.length !== 1 || hidden[0] % 2 !== 0) {
    throw new InputError('hidden: the pose network has one width, which is even. Write it like [32].');
  }
  return {
    network: poseNetwork({ kind: 'poses', hidden: hidden[0] }),
    encode,
    candidates: {
      actionOf: (input, choices) => HEADS.flatMap((head, i) => actionAt(input, head, choices[i])),
      messageOf: (input, choices) => Intent.messageOf(intentIn(input), choices[0], settings.messageWidth),
      nearest,
    },
  };
}
