// A user's network is tried before a run starts, so that nothing in it can spoil the run in silence.
import * as tf from '@tensorflow/tfjs-core';
import type { LayersModel } from '@tensorflow/tfjs-layers';
import type { ActorNetwork } from '../../agents/learned/actor.js';
import { modelWeightName, stockLayers, tensorsOf } from '../../nn/tfjs/stock-layers.js';
import { isRecord } from '../../envs/spaces/space.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { wrongGradients } from '../../nn/tfjs/finite-differences.js';

type Layer = LayersModel['layers'][number];

const BATCH_SIZE = 4;
const SAME_POLICY = 'PPO needs the policy that learns to be the one that flew';

const refusal = (reason: string, cause?: unknown): InputError => new InputError(`network.module: ${reason}`, { cause });

function leavesOf(layer: Layer): Layer[] {
  const { layers, layer: wrapped } = layer as { layers?: Layer[]; layer?: Layer };
  return (layers ?? (wrapped && [wrapped]))?.flatMap(leavesOf) ?? [layer];
}

/** All settings of a layer, with those of the cells and layers inside it. */
const settingsOf = (config: unknown): [string, unknown][] =>
  Array.isArray(config)
    ? config.flatMap(settingsOf)
    : isRecord(config)
      ? Object.entries(config).flatMap((entry) => [entry, ...settingsOf(entry[1])])
      : [];

/** Why a layer would not do what it does in `model.fit`, and the remedy. */
function idlePartOf(layer: Layer): string | undefined {
  const kind = layer.getClassName() ?? '';
  if (kind === 'BatchNormalization' && layer.trainable) {
    return `is batch normalization, but ${SAME_POLICY}. Use layerNormalization, or fix its statistics with trainable: false`;
  }
  const isNoise = /Dropout|^GaussianNoise$/.test(kind);
  const settings = settingsOf(layer.getConfig()).filter(([, value]) => value);
  const find = (pattern: RegExp): string | undefined => settings.find(([name]) => pattern.test(name))?.[0];
  const noise = find(isNoise ? /^(rate|stddev)$/ : /^(dropout|recurrentDropout)$/);
  if (noise) return `has ${isNoise ? kind : noise}, but ${SAME_POLICY}. Remove it`;
  const unused =
    find(/(Regularizer|Constraint)$/) ??
    (layer.losses.length > 0 ? 'regularizer' : layer.weights.some(({ constraint }) => constraint) && 'constraint');
  return unused ? `has a ${unused}, which the trainer would not apply. Remove it` : undefined;
}

/** The output for a random batch, as a function of the weights that learn. Make it inside `tf.tidy`. */
function probeOf(
  { network, weights }: ActorNetwork,
  random: Random,
): { names: string[]; values: tf.Tensor[]; outputOf(values: tf.Tensor[]): tf.Tensor } {
  const { inputs: size = 0 } = network.shape as { inputs?: number };
  // Only the context is normalized. The rest holds flags and indices.
  const draw = (_: unknown, i: number): number => (i < network.contextSize ? random.normal() : random.int(2));
  const inputs = Array.from({ length: BATCH_SIZE }, () => Float32Array.from({ length: size }, draw));
  const tensors = tensorsOf(weights);
  const names = network.parameters.filter(({ learningRateScale }) => learningRateScale !== 0).map(({ name }) => name);
  return {
    names,
    values: names.map((name) => tensors[name]),
    outputOf(values) {
      const layers = stockLayers({ ...tensors, ...Object.fromEntries(names.map((name, i) => [name, values[i]])) });
      const { logits, mean } = network.forward(layers, { inputs });
      return tf.concat([logits ?? [], mean ?? []].flat(), 1);
    },
  };
}

/** Runs `check` on the network's model, if it has one, and names the cause if tfjs throws. */
function trying(actor: ActorNetwork, check: (model: LayersModel, random: Random) => void): void {
  const { model } = actor.network;
  try {
    if (model) tf.tidy(() => check(model, new Random(0, 'check')));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const reason = messageOf(error).replace(/\.$/, '');
    throw refusal(`tfjs cannot train this model on ${tf.getBackend()}: ${reason}.`, error);
  }
}

/** Refuses dropout, batch normalization, regularizers and their kind. The model only ever runs as in prediction. */
export const checkLayers = (actor: ActorNetwork): void =>
  trying(actor, (model, random) => {
    const layers = leavesOf(model);
    for (const layer of layers) {
      const idle = idlePartOf(layer);
      if (idle) throw refusal(`the layer "${layer.name}" ${idle}.`);
    }
    // A user's own layer can only be known by what it does.
    const { values, outputOf } = probeOf(actor, random);
    const near = values.map((value) =>
      tf.add(
        value,
        tf.rand(value.shape, () => 0.05 * random.normal()),
      ),
    );
    const first = outputOf(near).dataSync();
    const repeats = (): boolean =>
      outputOf(near)
        .dataSync()
        .every((value, i) => !(Math.abs(value - first[i]) > 1e-5 * (1 + Math.abs(value))));
    if (!repeats()) throw refusal(`the model draws random numbers, but ${SAME_POLICY}.`);
    for (const layer of layers.filter((each) => each.getClassName() !== 'BatchNormalization')) {
      const call = layer.call.bind(layer);
      layer.call = (inputs, settings) => call(inputs, { ...settings, training: true });
      const same = repeats();
      layer.call = call;
      if (!same) throw refusal(`the layer "${layer.name}" acts otherwise in training, but ${SAME_POLICY}.`);
    }
  });

/** Refuses a model whose gradient tfjs cannot take on the present back end, or with `compares` gets wrong. */
export const checkGradients = (actor: ActorNetwork, compares = true): void =>
  trying(actor, (model, random) => {
    const { names, values, outputOf } = probeOf(actor, random);
    if (values.length === 0) return;
    tf.engine().gradients(() => tf.sum(outputOf(values)), values, undefined, true);
    const last = compares ? wrongGradients(values, outputOf, random).at(-1) : undefined;
    if (last === undefined) return;
    const weight = model.weights.find((_, i) => modelWeightName(i) === names[last]);
    throw refusal(
      `on ${tf.getBackend()}, the gradient of "${weight?.originalName}" disagrees with finite differences. An operation in ` +
        'that layer, or after it, has a wrong gradient: replace it. If that is meant, as in a straight-through ' +
        'estimator, set network.checkGradients to false.',
    );
  });
