// From an observation to the pose network's input, and between its choices and the mode's actions.
import { isContinuousGuided, type AgentConfig } from '../../../../envs/node/agent-config.js';
import {
  GUIDED,
  readObservation,
  type NodeOptions,
  type Reading,
  type Rows,
  type SurfaceObservation,
} from '../../../../envs/node/index.js';
import { checkReadable } from '../../../../envs/node/reading.js';
import { spelledOut } from '../../../../envs/node/same-options.js';
import { InputError } from '../../../../src/core/errors.js';
import { distance, length, limit, normalize, scale, vectorAt, type Vec3 } from '../../../../src/core/vector.js';
import { densityOf, gainFrom, workOf, type Work } from '../../../guided/work.js';
import type { FittedNetwork, LastDecision, Observation } from '../network.js';
import { Hearsay, HEARSAY_SIZE, OFFER_WIDTH } from './hearsay.js';
import { Intent, INTENT_SIZE } from './intent.js';
import { HEADS, MASK_END, POSE_FEATURES_VERSION, type Head } from './layout.js';
import { urgencyOf, writeMoves } from './move-features.js';
import { poseNetwork } from './network.js';
import { writeShots } from './shots.js';
import { frontiersForSpareTime, TRAINED_S } from './spare-time.js';
import { CandidateTable } from './table.js';

/** Added to a fixed direction when a label is chosen. Other misses are mostly under 1. */
const DIRECTION_MISS = 0.8;

const intentIn = (input: Float32Array): Float32Array => input.subarray(MASK_END, MASK_END + INTENT_SIZE);
const hearsayIn = (input: Float32Array): Float32Array => input.subarray(MASK_END + INTENT_SIZE);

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
      Math.min(timeLeftS, TRAINED_S),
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

/** `offerWidth` is that of the messages where explorers must tell photographers of the surfaces, and otherwise 0. */
function encode(offerWidth: number, observation: Observation, last?: LastDecision): Float32Array {
  let now = readObservation(observation as unknown as SurfaceObservation);
  const messages = observation.messages as Rows | undefined;
  const input = new Float32Array(MASK_END + INTENT_SIZE + (offerWidth && HEARSAY_SIZE));
  const intent = new Intent(now, intentIn(input), last && { notes: intentIn(last.input), move: last.action[0] });
  intent.hear(messages);
  const hearsay =
    offerWidth > 0 && new Hearsay(now, intent.frame, hearsayIn(input), intent.stepS, last && hearsayIn(last.input));
  if (hearsay && messages && !now.explorer)
    now = { ...now, surfaces: hearsay.hear(messages, offerWidth, intent.claims) };
  const density = densityOf(now.surfaces);
  const work = workOf(now.surfaces, density);
  if (hearsay && now.explorer) hearsay.tell(work, density);
  now = { ...now, frontiers: frontiersForSpareTime(now, work, density) };
  input.set(contextOf(now, work, density, intent));
  const [moves, shots] = HEADS.map(({ start, width, maskStart }) => new CandidateTable(input, start, width, maskStart));
  writeMoves(now, work, density, intent, moves);
  writeShots(now, work, intent, shots);
  return input;
}

function messageOf(width: number, input: Float32Array, move: number): number[] {
  // The context starts with the flag of an explorer.
  const tells = hearsayIn(input).length > 0 && input[0] === 1;
  const said = tells ? Hearsay.messageOf(hearsayIn(input)) : Intent.messageOf(intentIn(input), move);
  return Array.from({ length: width }, (_, i) => (said.length <= width ? (said[i] ?? 0) : 0));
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

const settingsOf = (type: string, parts: unknown): Record<string, unknown> | undefined =>
  [parts]
    .flat()
    .map((part) => spelledOut(part) as Record<string, unknown> | undefined)
    .find((part) => part?.type === type);

/** Whether it is the default network: for continuous `guided` actions, with `surfaces` and no `voxels`. */
export const suitsPoseNetwork = ({ action, observation }: NodeOptions): boolean =>
  settingsOf('guided', action)?.discrete === false &&
  !!settingsOf('surfaces', observation) &&
  !settingsOf('voxels', observation);

export function fitPoseNetwork(config: AgentConfig, hidden: readonly number[]): FittedNetwork {
  const { observationSpace, settings, partSettings } = config;
  if (!isContinuousGuided(config)) {
    throw new InputError('action: the pose network needs the guided mode, in its continuous form.');
  }
  checkReadable(observationSpace.spaces, observationSpace.spaces.gimbal?.flatSize, 'the pose network');
  const blind = settingsOf('surfaces', partSettings)?.photographers === false;
  if (blind && !('messages' in observationSpace.spaces && settings.messageWidth >= OFFER_WIDTH)) {
    throw new InputError(
      `observation: where photographers get no surfaces, the pose network needs "messages" of ${OFFER_WIDTH} numbers or more.`,
    );
  }
  if (hidden.length !== 1 || hidden[0] % 2 !== 0) {
    throw new InputError('hidden: the pose network has one width, which is even. Write it like [32].');
  }
  return {
    network: poseNetwork({ kind: 'poses', hidden: hidden[0], featuresVersion: POSE_FEATURES_VERSION }),
    encode: (observation, last) => encode(blind ? settings.messageWidth : 0, observation, last),
    candidates: {
      actionOf: (input, choices) => HEADS.flatMap((head, i) => actionAt(input, head, choices[i])),
      messageOf: (input, choices) => messageOf(settings.messageWidth, input, choices[0]),
      nearest,
    },
  };
}
