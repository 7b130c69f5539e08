import * as tf from '@tensorflow/tfjs-core';
import { initializers, input, layers, model, sequential } from '@tensorflow/tfjs-layers';
import { beforeAll, expect, test } from 'vitest';
import { ActorNetwork } from '../../agents/learned/actor.js';
import { fitOwnNetwork, startTfjs } from '../../agents/learned/networks/own.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import { Random } from '../../src/core/random.js';
import { AdamOptimizer } from '../../training/learner/adam.js';
import { chooseBackend } from '../../training/learner/backend.js';
import { evaluatorFor } from '../../training/learner/differentiable.js';
import { likelihood } from '../../training/learner/likelihood.js';

beforeAll(() => chooseBackend('wasm').then(startTfjs));

class Chained extends layers.Layer {
  static className = 'Chained';
  private gain;
  build(shape) {
    this.gain = this.addWeight('gain', [shape[1]], 'float32', initializers.ones());
  }
  call([x]) {
    const twice = x.mul(this.gain.read()).tanh().concat(x, 1);
    return twice.slice([0, 0], x.shape).where(x.greater(-9), x).toFloat().reshapeAs(x);
  }
}

const through =
  (name, stack) =>
  ({ shapes, outputSize }) => {
    const inputs = input({ name, shape: shapes[name] });
    const all = [...stack(), layers.dense({ units: outputSize })];
    return model({ inputs, outputs: all.reduce((values, layer) => layer.apply(values), inputs) });
  };

test.each([
  [
    'a sequential model',
    ({ flatSize, outputSize }) => sequential({ layers: [layers.dense({ inputShape: [flatSize], units: outputSize })] }),
  ],
  [
    'a convolution',
    through('voxels', () => [
      layers.reshape({ targetShape: [3, 9, 4] }),
      layers.conv2d({ filters: 2, kernelSize: 3 }),
      layers.flatten(),
    ]),
  ],
  ['an LSTM over rows', through('neighbors.features', () => [layers.lstm({ units: 3 })])],
  ['a layer of chained operations', through('gimbal', () => [new Chained({})])],
])('%s flies, and every weight of it learns', (_, build) => {
  const config = resolveAgentConfig({ observation: ['gimbal', { type: 'voxels', size: 3 }, 'neighbors'] });
  const { network } = fitOwnNetwork(config, build, 0);
  const actor = new ActorNetwork(network);
  const random = new Random(2);
  actor.weights.randomize(random);
  const before = structuredClone(actor.weights.values);
  const raw = Float32Array.from({ length: network.shape.inputs }, () => random.next());
  const { action, logProbability } = actor.policy()(raw, random);
  const samples = [{ input: actor.normalized(raw), action: Float32Array.from(action) }];
  const { loss } = new AdamOptimizer('actor', actor.weights, evaluatorFor(network)).minimize(
    (graph) => tf.neg(tf.mean(likelihood(network, graph, samples).logProbability)),
    { learningRate: 0.01, maxGradientNorm: 1 },
  );
  expect(loss).toBeCloseTo(-logProbability, 3);
  for (const name in before) expect(actor.weights.values[name], name).not.toEqual(before[name]);
});

test.each([
  ['must not be async', async (spec) => through('gimbal', () => [])(spec)],
  [
    'named after none of gimbal',
    ({ outputSize }) => through('gimbl', () => [])({ shapes: { gimbl: [3] }, outputSize }),
  ],
  [
    'a layer is stateful',
    ({ outputSize }) =>
      sequential({ layers: [layers.lstm({ units: outputSize, stateful: true, batchInputShape: [1, 1, 5] })] }),
  ],
])('a model is refused with "%s"', (message, build) => {
  expect(() => fitOwnNetwork(resolveAgentConfig({ observation: ['gimbal'] }), build, 0)).toThrow(message);
});
