import type { AgentConfig } from '../../../envs/node/agent-config.js';
import type { Rows } from '../../../envs/node/index.js';
import { Box, type Dict } from '../../../envs/spaces/index.js';
import { InputError } from '../../../src/core/errors.js';
import type { AllLayers } from '../../../nn/layers.js';
import { denseParameters, OUTPUT_GAIN, RELU_GAIN } from '../../../nn/weights.js';
import { gru, gruParameters } from './gru.js';
import { messagePointsIn, readMessage, readWidth, writeMessage } from './message-points.js';
import type { Batch, FittedNetwork, Network, Observation } from './network.js';
import { DEADLINE_SIZE, ownStateReader, POSE_SIZE } from './own-state.js';
import { contextSpace } from './perceptron.js';
import { blockFeatures, TOKEN_FEATURES, TOKEN_SIZE, VoxelTokenizer, type CropShape } from './voxel-tokens.js';

/** No size depends on the number of neighbours, so one network flies any fleet. */
export interface VoxelShape {
  readonly kind: 'voxels';
  readonly context: number;
  readonly crop: CropShape;
  readonly actions: number;
  /** The widths before and after the messages come in. */
  readonly hidden: readonly [number, number];
  /** Zero without neighbours, or without messages. */
  readonly neighborWidth: number;
  readonly messageWidth: number;
  /** How many places a message holds. Zero without `odometry` and `mission`, which give the frame. */
  readonly messagePoints: number;
  readonly recurrent: boolean;
}

const CONTEXT_WIDTH = 64;
const TOKEN_WIDTH = 32;
const VALUE_WIDTH = 16;
const SURFACE_HEADS = 8;
const PEER_HEADS = 4;
/** Attention must grow sharp enough to pick one cell from a hundred, which takes large weights. */
const ATTENTION_LEARNING_RATE_SCALE = 4;
/** At the low rate that so many weights need, the deviations would hardly move in a run. */
const DEVIATION_LEARNING_RATE_SCALE = 3;

/**
 * Attention over the cells with a surface, and over the neighbours and their messages:
 *
 *     c = relu(context + blocks + attend(neighbours))       what the drone knows, but for surfaces
 *     h = relu(c + attend(relu(token_i + c)))               with surfaces; the message comes from h
 *     y = relu(h + attend(relu(message_j + neighbour_j + h)))   and then a GRU, if it is recurrent
 *
 * Each term has a dense layer of its own. A message depends on none that was received, so a batch can compute all of
 * them first, and pass the receivers' gradients back to the senders (DIAL: Foerster et al., 2016).
 *
 * An input is the context, the drone's pose, the number of peers, a row for each, and the tokenizer's numbers. A peer's row is its slot,
 * whether it has sent a message, its row of `neighbors`, and its message.
 */
export function voxelNetwork(shape: VoxelShape, tokenizer = new VoxelTokenizer(shape.crop)): Network {
  const { context, actions, hidden, neighborWidth, messageWidth, messagePoints, recurrent } = shape;
  const [early, late] = hidden;
  const blocks = blockFeatures(shape.crop);
  const peerWidth = 2 + neighborWidth + messageWidth;
  const heardWidth = readWidth(messageWidth, messagePoints);
  const peerCount = context + POSE_SIZE;
  const peerStart = (peer: number): number => peerCount + 1 + peer * peerWidth;
  const blocksStart = (input: Float32Array): number => peerStart(input[peerCount]);

  function startsOf(counts: readonly number[]): number[] {
    const starts = [0];
    counts.forEach((count, i) => starts.push(starts[i] + count));
    return starts;
  }

  function forward<Matrix>(layers: AllLayers<Matrix>, batch: Batch): ReturnType<Network['forward']> {
    const { inputs } = batch;
    const peerStarts = startsOf(inputs.map((input) => input[peerCount]));
    const peers = (start: number, width: number): Matrix =>
      layers.constant(peerStarts[inputs.length], width, (values) =>
        inputs.forEach((input, i) => {
          for (let row = peerStarts[i], at = peerStart(0) + start; row < peerStarts[i + 1]; row++, at += peerWidth) {
            values.set(input.subarray(at, at + width), row * width);
          }
        }),
      );

    const shares = layers.constant(inputs.length, blocks, (values) =>
      inputs.forEach((input, i) =>
        values.set(input.subarray(blocksStart(input), blocksStart(input) + blocks), i * blocks),
      ),
    );
    const neighbors = peers(1, 1 + neighborWidth);
    let own = layers.dense('context', layers.input(inputs, { name: 'context', start: 0, end: context }));
    if (neighborWidth > 0) {
      const rows = layers.dense('neighbors', neighbors, 'relu');
      const [pooled] = layers.attend([rows], layers.dense('neighbors.logits', rows), peerStarts);
      own = layers.add(own, layers.dense('neighbors.pooled', pooled));
    }
    own = layers.add(own, layers.dense('blocks', shares), 'relu');

    const starts = startsOf(inputs.map((input) => (input.length - blocksStart(input) - blocks) / TOKEN_SIZE));
    const tokens = layers.constant(starts[inputs.length], TOKEN_FEATURES, (values) =>
      inputs.forEach((input, i) => tokenizer.expand(input, blocksStart(input) + blocks, values, starts[i])),
    );
    const keys = layers.add(layers.dense('tokens', tokens), layers.dense('tokens.query', own), 'relu', starts);
    const values = layers.dense('tokens.values', keys, 'relu');
    const [places, pooled] = layers.attend([tokens, values], layers.dense('tokens.logits', keys), starts);
    const surfaces = layers.add(layers.dense('early.places', places), layers.dense('early.pooled', pooled));
    const seen = layers.add(surfaces, layers.dense('early.own', own), 'relu');

    let message: Matrix | undefined;
    let last = layers.dense('late', seen, messageWidth > 0 ? undefined : 'relu');
    let mean = layers.dense('direct', places);
    if (messageWidth > 0) {
      const poses = inputs.map((input) => input.subarray(context, peerCount));
      const said = layers.add(layers.dense('message', seen), layers.dense('message.direct', places));
      message = layers.mapRows(said, messageWidth, writeMessage(messagePoints, poses));
      // A message whose sender is in the batch is taken from there, and any other as it was received.
      const sources: number[] = [];
      const receivers: (Float32Array | null)[] = [];
      inputs.forEach((input, i) => {
        for (let peer = 0; peer < input[peerCount]; peer++) {
          const sender = batch.senders?.[i][input[peerStart(peer)]] ?? -1;
          sources.push(sender >= 0 ? sender : inputs.length + peerStarts[i] + peer);
          receivers.push(input[peerStart(peer) + 1] ? poses[i] : null);
        }
      });
      const vectors = layers.gather([message, peers(2 + neighborWidth, messageWidth)], sources);
      const received = layers.mapRows(vectors, heardWidth, readMessage(messagePoints, receivers));
      const heard = layers.add(layers.dense('heard', received), layers.dense('heard.sender', neighbors));
      const read = layers.add(heard, layers.dense('heard.query', seen), 'relu', peerStarts);
      const [told, pooled] = layers.attend([received, read], layers.dense('heard.logits', read), peerStarts);
      last = layers.add(last, layers.dense('heard.pooled', pooled), 'relu');
      mean = layers.add(mean, layers.dense('heard.direct', told));
    }

    mean = layers.add(mean, layers.dense('output', last));
    const hiddenState = recurrent ? gru(layers, last, late / 2, batch) : undefined;
    if (hiddenState) mean = layers.add(mean, layers.dense('output.recurrent', hiddenState));
    return { mean, message, hiddenState, features: last };
  }

  const peerAttention = (name: string, outputs: number): ReturnType<typeof denseParameters> => [
    ...denseParameters(`${name}.logits`, TOKEN_WIDTH, PEER_HEADS, 1),
    ...denseParameters(`${name}.pooled`, PEER_HEADS * TOKEN_WIDTH, outputs, 0.5),
  ];
  const listening = [
    ...denseParameters('message', early, messageWidth, 0.2),
    ...denseParameters('message.direct', SURFACE_HEADS * TOKEN_FEATURES, messageWidth, 0.2),
    ...denseParameters('heard', heardWidth, TOKEN_WIDTH, 1),
    ...denseParameters('heard.sender', 1 + neighborWidth, TOKEN_WIDTH, 1),
    ...denseParameters('heard.query', early, TOKEN_WIDTH, 0.5),
    ...peerAttention('heard', late),
    ...denseParameters('heard.direct', PEER_HEADS * heardWidth, actions, OUTPUT_GAIN),
  ];
  return {
    shape,
    parameters: [
      ...denseParameters('context', context, CONTEXT_WIDTH, 0.7),
      ...denseParameters('blocks', blocks, CONTEXT_WIDTH, 1),
      ...(neighborWidth > 0 ? denseParameters('neighbors', 1 + neighborWidth, TOKEN_WIDTH, RELU_GAIN) : []),
      ...(neighborWidth > 0 ? peerAttention('neighbors', CONTEXT_WIDTH) : []),
      ...denseParameters('tokens', TOKEN_FEATURES, TOKEN_WIDTH, RELU_GAIN, 2),
      ...denseParameters('tokens.query', CONTEXT_WIDTH, TOKEN_WIDTH, 0.3),
      ...denseParameters('tokens.values', TOKEN_WIDTH, VALUE_WIDTH, RELU_GAIN),
      ...denseParameters('tokens.logits', TOKEN_WIDTH, SURFACE_HEADS, 2, ATTENTION_LEARNING_RATE_SCALE),
      ...denseParameters('early.places', SURFACE_HEADS * TOKEN_FEATURES, early, 1),
      ...denseParameters('early.pooled', SURFACE_HEADS * VALUE_WIDTH, early, 0.7),
      ...denseParameters('early.own', CONTEXT_WIDTH, early, 0.7),
      ...denseParameters('late', early, late, RELU_GAIN),
      ...(messageWidth > 0 ? listening : []),
      ...denseParameters('output', late, actions, OUTPUT_GAIN),
      ...denseParameters('direct', SURFACE_HEADS * TOKEN_FEATURES, actions, OUTPUT_GAIN),
      ...(recurrent ? gruParameters(late, late / 2) : []),
      ...(recurrent ? denseParameters('output.recurrent', late / 2, actions, OUTPUT_GAIN) : []),
    ],
    choices: 0,
    actions,
    contextSize: context,
    deviationLearningRateScale: DEVIATION_LEARNING_RATE_SCALE,
    optional: {
      sizes: ['neighborWidth', 'messageWidth', 'messagePoints', 'recurrent'],
      joins: ['neighbors.pooled', 'heard.pooled', 'heard.direct', 'output.recurrent'],
    },
    linksDecisions: recurrent || messageWidth > 0,
    summary: { size: late, of: (_, features) => [features as Float32Array] },
    forward: forward as Network['forward'],
  };
}

function cropShapeOf({ observationSpace, partSettings }: AgentConfig): CropShape {
  const space = observationSpace.spaces.voxels;
  if (!(space instanceof Box) || space.dtype !== 'uint8' || space.shape.at(-1) !== 4 || space.shape.length < 4) {
    throw new InputError('observation: add "voxels", which the voxel network reads.');
  }
  const settings = (partSettings as { type?: string; cellM?: number }[]).find(({ type }) => type === 'voxels');
  const [ups, lefts, forwards] = space.shape.slice(-4);
  return { levels: space.shape.at(-5) ?? 1, size: [ups, lefts, forwards], cellM: settings?.cellM ?? 1 };
}

/** `trained` gives the widths of a network that is to fly with other neighbours and messages than it learned with. */
export function fitVoxelNetwork(
  config: AgentConfig,
  { hidden, recurrent = false }: { hidden: readonly number[]; recurrent?: boolean },
  trained?: Partial<VoxelShape>,
): FittedNetwork {
  const { spaces } = config.observationSpace;
  if (!(config.modeSpace instanceof Box)) throw new InputError('action: the voxel network needs a Box of actions.');
  if (hidden.length !== 2 || hidden[1] % 2 !== 0) {
    throw new InputError('hidden: the voxel network has two widths, of which the second is even. Write [128, 128].');
  }
  const crop = cropShapeOf(config);
  const context = contextSpace(config, 'voxels', 'neighbors', 'messages');
  const widthOf = (name: string): number => ((spaces[name] as Dict | undefined)?.spaces.features as Box)?.shape[1] ?? 0;
  const { neighborWidth = widthOf('neighbors'), messageWidth = config.settings.messageWidth } = trained ?? {};
  const ownState = ownStateReader(config);
  const messagePoints = ownState ? messagePointsIn(messageWidth) : 0;
  const contextSize = context.flatSize + (ownState ? DEADLINE_SIZE : 0);
  const sizes = { context: contextSize, crop, actions: config.modeSpace.flatSize, neighborWidth, messageWidth };
  const tokenizer = new VoxelTokenizer(crop);
  const { neighborSlots } = config.settings;
  const peerWidth = 2 + neighborWidth + messageWidth;
  const peerCount = contextSize + POSE_SIZE;
  const scratch = new Float32Array(peerCount + 1 + neighborSlots * peerWidth + tokenizer.maxLength);

  function encode(observation: Observation): Float32Array {
    const { neighbors, messages } = observation as { neighbors?: Rows; messages?: Rows };
    context.flattenInto(observation, scratch, 0);
    if (ownState) scratch.set(ownState(observation), context.flatSize);
    let end = peerCount + 1;
    for (let slot = 0; slot < neighborSlots; slot++) {
      if (!neighbors?.mask[slot] && !messages?.mask[slot]) continue;
      const rowOf = (rows: Rows | undefined, width: number): ArrayLike<number> =>
        rows?.features.subarray(slot * width, (slot + 1) * width) ?? new Float32Array(width);
      scratch.set([slot, messages?.mask[slot] ?? 0], end);
      scratch.set(rowOf(neighbors, neighborWidth), end + 2);
      scratch.set(rowOf(messages, messageWidth), end + 2 + neighborWidth);
      end += peerWidth;
    }
    scratch[peerCount] = (end - peerCount - 1) / peerWidth;
    return scratch.slice(0, tokenizer.encode(observation.voxels as Uint8Array, scratch, end));
  }
  const shape: VoxelShape = { kind: 'voxels', ...sizes, hidden: [hidden[0], hidden[1]], messagePoints, recurrent };
  return { network: voxelNetwork(shape, tokenizer), encode };
}
