import * as tf from '@tensorflow/tfjs-core';
import { initializers, input, layers, model, regularizers, sequential } from '@tensorflow/tfjs-layers';
import { beforeAll, expect, test } from 'vitest';
import { ActorNetwork } from '../../agents/learned/actor.js';
import { fitOwnNetwork, startTfjs } from '../../agents/learned/networks/own.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import { Random } from '../../src/core/random.js';
import { ActorCritic } from '../../training/learner/actor-critic.js';
import { chooseBackend } from '../../training/learner/backend.js';
import { checkGradients, checkLayers } from '../../training/learner/check-network.js';
import { Imitation } from '../../training/learner/imitation.js';
import { samplesOf } from '../../training/learner/samples.js';
import { soloCrew } from '../../training/learner/session.js';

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

const CONFIG = resolveAgentConfig({ observation: ['gimbal', { type: 'voxels', size: 3 }, 'neighbors'] });

function actorOf(build, seed = 0) {
  const actor = new ActorNetwork(fitOwnNetwork(CONFIG, build, seed).network);
  actor.weights.randomize(new Random(2));
  return actor;
}

function check(actor) {
  checkLayers(actor);
  checkGradients(actor);
}

/** The weights after one step of Adam on the likelihood of a sampled action. */
async function learnOnce({ network, weights }) {
  const [learner, random] = [new ActorCritic({ actor: network, criticInputs: 1, criticHidden: [] }), new Random(2)];
  learner.actor.weights.all.set(weights.all);
  const input = Float32Array.from({ length: network.shape.inputs }, () => random.next());
  const { action, logProbability } = learner.actor.policy()(input, random);
  const settings = { epochs: 1, minibatchSize: 1, learningRate: 0.01, minEntropy: 0, minStd: 0.1 };
  const imitation = new Imitation(learner, soloCrew(learner), settings);
  // With no moments, the normalizer stays as it was in flight.
  const { moments } = samplesOf([], network);
  await imitation.fit([{ ...samplesOf([{ input, action: Float32Array.from(action) }], network), moments }]);
  expect(imitation.finish().imitationLoss).toBeCloseTo(-logProbability, 3);
  return learner.actor.weights.values;
}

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
])('%s flies, and every weight of it learns', async (_, build) => {
  const actor = actorOf(build);
  check(actor);
  const [before, after] = [actor.weights.values, await learnOnce(actor)];
  for (const name in before) expect(after[name], name).not.toEqual(before[name]);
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

class Lambda extends layers.Layer {
  static className = 'Lambda';
  constructor(private readonly apply1) {
    super({ name: 'mine' });
  }
  call(x, { training }) {
    return this.apply1([x].flat()[0], training);
  }
}

const afterDense = (make) =>
  through('neighbors.features', () => [layers.dense({ units: 6, name: 'first' }), make(), layers.flatten()]);
const withSlope = (slope) =>
  new Lambda((x) => tf.customGrad(() => ({ value: x.clone(), gradFunc: (dy) => dy.mul(slope) }))(x));

test.each([
  ['has Dropout', () => layers.dropout({ rate: 0.001 })],
  ['has SpatialDropout1D', () => layers.spatialDropout1d({ rate: 0.1 })],
  ['has AlphaDropout', () => layers.alphaDropout({ rate: 0.1 })],
  ['has GaussianDropout', () => layers.gaussianDropout({ rate: 0.1 })],
  ['has GaussianNoise', () => layers.gaussianNoise({ stddev: 0.1 })],
  ['has recurrentDropout', () => layers.gru({ units: 2, recurrentDropout: 0.1, returnSequences: true })],
  ['has dropout', () => layers.rnn({ cell: layers.gruCell({ units: 2, dropout: 0.1 }), returnSequences: true })],
  ['is batch normalization', () => layers.batchNormalization()],
  ['is batch normalization', () => layers.timeDistributed({ layer: layers.batchNormalization() })],
  ['has a kernelRegularizer', () => layers.dense({ units: 2, kernelRegularizer: regularizers.l2() })],
  ['has a biasConstraint', () => layers.dense({ units: 2, biasConstraint: 'nonNeg' })],
  ['draws random numbers', () => new Lambda((x) => x.add(tf.randomNormal(x.shape)))],
  ['"mine" acts otherwise in training', () => new Lambda((x, training) => (training ? tf.dropout(x, 0.5) : x))],
  ['"first/kernel" disagrees with finite differences', () => withSlope(1.1)],
  ['disagrees with finite differences', () => layers.prelu({ sharedAxes: [2], alphaInitializer: 'randomNormal' })],
])('a run refuses a layer that would not learn as it is written: %s', (message, make) => {
  expect(() => check(actorOf(afterDense(make)))).toThrow(message);
});

test('a gradient that is meant to differ can be let through', () => {
  expect(() => checkGradients(actorOf(afterDense(() => withSlope(-1))), false)).not.toThrow();
});

test('a frozen layer keeps its weights, and may be batch normalization', async () => {
  const frozen = () => [layers.dense({ units: 3, trainable: false }), layers.batchNormalization({ trainable: false })];
  const actor = actorOf(through('gimbal', frozen));
  check(actor);
  const [before, after] = [actor.weights.values, await learnOnce(actor)];
  const moved = Object.keys(before).filter((name) => before[name].join() !== after[name].join());
  expect(moved).toEqual(['weight0', 'weight1', 'logStd']);
});

test.each([0, 1, 2])(
  'a deep network with many kinks passes, but not with a gradient that is a third off: seed %i',
  (seed) => {
    const deep = (slope) =>
      through('voxels', () => [
        layers.reshape({ targetShape: [3, 9, 4] }),
        layers.conv2d({ filters: 16, kernelSize: 3, padding: 'same', activation: 'relu' }),
        withSlope(slope),
        layers.averagePooling2d({ poolSize: 2, strides: 1, padding: 'same' }),
        layers.maxPooling2d({ poolSize: 2, strides: 1 }),
        layers.flatten(),
        layers.dense({ units: 64, activation: 'relu' }),
        layers.layerNormalization(),
        layers.dense({ units: 64, activation: 'relu', kernelInitializer: 'zeros' }),
      ]);
    check(actorOf(deep(1), seed));
    expect(() => check(actorOf(deep(0.67), seed))).toThrow('disagrees with finite differences');
  },
);
