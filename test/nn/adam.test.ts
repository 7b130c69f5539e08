import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { AdamOptimizer, type StepSize } from '../../nn/adam.js';
import { SLICES } from '../../nn/sharded-gradient.js';
import { NetworkWeights, type Parameter } from '../../nn/weights.js';
import { chooseBackend } from '../../training/learner/backend.js';

const SIZE = { learningRate: 0.1, maxGradNorm: Infinity };
const close = (values: ArrayLike<number>) => Array.from(values, (value) => expect.closeTo(value, 4));

function start(...parameters: Omit<Parameter, 'initialStd'>[]) {
  const weights = new NetworkWeights(parameters.map((parameter) => ({ ...parameter, initialStd: 0 })));
  const optimizer = new AdamOptimizer('actor', weights);
  function step(gradient: Float32Array, size: StepSize = SIZE) {
    const factors = optimizer.next(Math.hypot(...gradient), size);
    for (let slice = 0; slice < SLICES; slice++) optimizer.apply(slice, gradient, factors);
  }
  return { weights, optimizer, step };
}

test("slice by slice, it follows tfjs's Adam", async () => {
  await chooseBackend('wasm');
  const { weights, step } = start({ name: 'x', shape: [99] });
  const { x } = weights.values;
  x.set(x.map((_, i) => 3 * Math.sin(i + 1)));
  const variable = tf.tidy(() => tf.variable(tf.tensor([...x])));
  const stock = tf.train.adam(0.1, 0.9, 0.999, 1e-5);
  for (let i = 0; i < 20; i++) {
    step(weights.all.map((value) => 4 * value * (value * value - 2)));
    stock.minimize(() => tf.sum(tf.square(tf.sub(tf.square(variable), 2))), false, [variable]);
  }
  expect([...x]).toEqual(close(variable.dataSync()));
  stock.dispose();
  variable.dispose();
});

test('its first step moves a weight by the rate times its scale', () => {
  const { weights, step } = start(
    ...[1, 16].map((scale) => ({ name: `x${scale}`, shape: [1], learningRateScale: scale })),
  );
  step(weights.all.map(() => 1));
  expect([...weights.values.x1, ...weights.values.x16]).toEqual(close([-0.1, -1.6]));
});

test('it clips the gradient by its norm', () => {
  const { optimizer, step } = start({ name: 'x', shape: [3] });
  step(Float32Array.of(30, 40, 0, 0), { ...SIZE, maxGradNorm: 5 });
  expect([...optimizer.toTensors()['adam.actor.mean.x'].values]).toEqual(close([0.3, 0.4, 0]));
});

test('weight decay spares the biases', () => {
  const { weights, step } = start({ name: 'kernel', shape: [1, 1] }, { name: 'bias', shape: [1] });
  weights.all.fill(1);
  step(new Float32Array(weights.all.length), { ...SIZE, weightDecay: 2 });
  expect([...weights.values.kernel, ...weights.values.bias]).toEqual(close([0.8, 1]));
});
