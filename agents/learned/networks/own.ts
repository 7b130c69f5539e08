// A user's own network: a tfjs model. Only this network needs tfjs to fly, so this file is loaded on demand.
import * as tf from '@tensorflow/tfjs-core';
import type { LayersModel } from '@tensorflow/tfjs-layers';
import type { AgentConfig } from '../../../envs/node/agent-config.js';
import { Box, Dict, type Space } from '../../../envs/spaces/index.js';
import { InputError, messageOf } from '../../../src/core/errors.js';
import { Random } from '../../../src/core/random.js';
import { chainOperations } from '../../../nn/tfjs/chained-operations.js';
import type { Field } from '../../../nn/layers.js';
import { modelWeightName, tfjsEngine } from '../../../nn/tfjs/stock-layers.js';
import { sizeOf } from '../../../nn/tensor-file.js';
import '../../../nn/tfjs/wasm-operations.js';
import { headSizes, type FittedNetwork, type Network, type Observation } from './network.js';
import type { NetworkBuilder, NetworkSpec } from './own-model.js';
import { contextSpace, withMask } from './perceptron.js';

/** Starts the wasm back end, unless training has chosen one. */
export function startTfjs(): Promise<void> {
  chainOperations();
  return tf.ready();
}

/** One array of an observation. */
interface Leaf {
  readonly path: readonly string[];
  readonly space: Space;
}

const leavesOf = (space: Space, path: string[] = []): Leaf[] =>
  space instanceof Dict
    ? Object.entries((space as Dict).spaces).flatMap(([name, part]) => leavesOf(part, [...path, name]))
    : [{ path, space }];

const nameOf = ({ path }: Leaf): string => path.join('.');
const holdsFloats = ({ space }: Leaf): boolean => space instanceof Box && space.dtype !== 'uint8';
const sizeOfAll = (leaves: readonly Leaf[]): number => leaves.reduce((sum, { space }) => sum + space.flatSize, 0);

/** tfjs's initializers draw their seeds from `Math.random`, so it follows the run's seed while the model is built. */
function buildSeeded(build: NetworkBuilder, spec: NetworkSpec, seed: number): LayersModel {
  const random = new Random(seed, 'network');
  const unseeded = Reflect.get(Math, 'random');
  Reflect.set(Math, 'random', () => random.next());
  let model: Partial<LayersModel> | undefined;
  try {
    model = build(spec);
  } catch (error) {
    throw new InputError(`module: it threw as it built the network: ${messageOf(error)}`, { cause: error });
  } finally {
    Reflect.set(Math, 'random', unseeded);
  }
  if (model instanceof Promise) throw new InputError('module: its function must not be async. Await above it.');
  if (!Array.isArray(model?.outputs)) {
    throw new InputError('module: it must return a model from tf.model, or from tf.sequential with an inputShape.');
  }
  const shapes = model.outputs.map(({ shape }) => `[${shape.slice(1)}]`).join(' and ');
  if (shapes !== `[${spec.outputSize}]`) {
    throw new InputError(`module: the model must have one output of shape [${spec.outputSize}], but has ${shapes}.`);
  }
  if (model.stateful) {
    throw new InputError(
      'module: a layer is stateful, but one model serves all drones. Keep memory in an observation.',
    );
  }
  // A sequential model names its input only once it is built.
  if (!model.built) model.build?.([]);
  return model as LayersModel;
}

export function fitOwnNetwork(config: AgentConfig, build: NetworkBuilder, seed: number): FittedNetwork {
  const all = leavesOf(contextSpace(config));
  const { choices, actions } = headSizes(config);
  const shapes = Object.fromEntries(
    all.map((leaf) => [nameOf(leaf), leaf.space instanceof Box ? leaf.space.shape : [leaf.space.flatSize]]),
  );
  const model = buildSeeded(build, { shapes, flatSize: sizeOfAll(all), outputSize: choices + actions }, seed);
  const flat = model.inputNames.length === 1 && !Object.hasOwn(shapes, model.inputNames[0]);
  // Arrays of floats come first and are normalized, whether the model reads them or not, since the critic does.
  const floats = all.filter(holdsFloats);
  const leaves = [
    ...floats,
    ...all.filter((leaf) => !holdsFloats(leaf) && (flat || model.inputNames.includes(nameOf(leaf)))),
  ];
  const size = sizeOfAll(leaves);

  const fields = model.inputNames.map((name, i): Field => {
    const index = leaves.findIndex((leaf) => nameOf(leaf) === name);
    if (!flat && index < 0) {
      throw new InputError(
        `module: the input "${name}" is none of the observation's ${Object.keys(shapes).join(', ')}.`,
      );
    }
    const start = flat ? 0 : sizeOfAll(leaves.slice(0, index));
    const length = flat ? size : leaves[index].space.flatSize;
    const taken = sizeOf(model.inputs[i].shape.slice(1) as number[]);
    if (taken !== length) {
      const why = flat ? ` That is all arrays, since it is named after none of ${Object.keys(shapes).join(', ')}.` : '';
      throw new InputError(`module: the input "${name}" takes ${taken} numbers, but gets ${length}.${why}`);
    }
    return { name, start, end: start + length };
  });

  const trainable = new Set(model.trainableWeights);
  const parameters = model.weights.map((weight, i) => ({
    name: modelWeightName(i),
    shape: weight.shape as number[],
    initialStd: 0,
    initialValues: weight.read().dataSync<'float32'>(),
    // A layer that is built with `trainable: false` does not pass that on to its weights.
    learningRateScale: Number(trainable.has(weight)),
  }));
  for (const weight of model.weights) weight.read().dispose();

  const sizes = { context: sizeOfAll(floats), inputs: size, choices, actions };
  const network: Network = {
    shape: { kind: 'own', ...sizes, weights: parameters.map(({ shape }) => shape) } as Network['shape'],
    parameters,
    choices,
    actions,
    contextSize: sizes.context,
    mask: choices > 0 ? { name: 'mask', start: size, end: size + choices } : undefined,
    engine: tfjsEngine,
    model,
    forward(layers, { inputs }) {
      const [logits, mean] = layers.model(
        model,
        fields.map((field) => layers.input(inputs, field)),
        [choices, actions],
      );
      return { logits, mean };
    },
  };

  function encode(observation: Observation): Float32Array {
    const input = new Float32Array(size);
    leaves.reduce((offset, { path, space }) => {
      const value = path.reduce<unknown>((part, name) => (part as Observation)[name], observation);
      space.flattenInto(value, input, offset);
      return offset + space.flatSize;
    }, 0);
    return withMask(input, choices, observation.action_mask);
  }
  return { network, encode };
}
