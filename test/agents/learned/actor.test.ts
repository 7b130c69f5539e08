import { expect, test } from 'vitest';
import { ActorNetwork, softmax } from '../../../agents/learned/actor.js';
import { maskOffset } from '../../../agents/learned/networks/scorer.js';
import { RunningNormalizer } from '../../../nn/normalizer.js';
import { decodeTensorFile, encodeTensorFile } from '../../../nn/tensor-file.js';
import { networkOf, randomActor, SHAPES } from './random-actor.js';

const [SCORER, GAUSSIAN] = SHAPES;

test('a normaliser holds the mean and variance of its rows, and clips outliers', () => {
  const normaliser = new RunningNormalizer(1);
  for (const value of [2, 4, 4, 4, 5, 5, 7, 9]) normaliser.add([value]);
  expect(normaliser.mean[0]).toBeCloseTo(5, 12);
  expect(normaliser.variance[0]).toBeCloseTo(4, 12);
  const values = Float32Array.of(9, -100);
  normaliser.apply(values, 0);
  normaliser.apply(values, 1);
  expect([...values]).toEqual([expect.closeTo(2, 2), -5]);
});

test('a scorer draws candidates by their probabilities, and never a masked one', () => {
  const { act, inputs, random } = randomActor(SCORER);
  inputs[0].set([1, 0, 1, 1, 1], maskOffset(SCORER));
  const shares = [0, 0, 0, 0, 0];
  for (let i = 0; i < 4000; i++) shares[act(inputs[0], random).action[0]] += 1 / 4000;
  expect(shares[1]).toBe(0);
  expect(shares).toEqual(softmax(act(inputs[0]).logits!).map((share) => expect.closeTo(share, 1.3)));
  expect(act(inputs[0]).action).toEqual([shares.indexOf(Math.max(...shares))]);
});

test('what a masked candidate holds changes neither the logits nor the statistics', () => {
  const { act, inputs } = randomActor(SCORER);
  const changed = inputs[0].slice().fill(99, SCORER.context + SCORER.features, SCORER.context + 2 * SCORER.features);
  expect(act(changed).logits).toEqual(act(inputs[0]).logits);
  const [a, b] = [new ActorNetwork(networkOf(SCORER)), new ActorNetwork(networkOf(SCORER))];
  a.observe(changed);
  b.observe(inputs[0]);
  expect(a.features).toEqual(b.features);
});

test.each(SHAPES)('a $kind refuses NaN', (shape) => {
  const { act, inputs, random } = randomActor(shape);
  inputs[0][0] = NaN;
  expect(() => act(inputs[0])).toThrow(/NaN/);
  expect(() => act(inputs[0], random)).toThrow(/NaN/);
});

test.each(SHAPES)('a $kind comes back from its file with its normalisers', (shape) => {
  const { actor } = randomActor(shape);
  const copy = new ActorNetwork(actor.network);
  copy.load(decodeTensorFile(encodeTensorFile({ metadata: {}, tensors: actor.toTensors() })));
  expect(copy).toEqual(actor);
});

test('a file that is cut short, or is of another network, is refused', () => {
  const bytes = encodeTensorFile({ metadata: {}, tensors: randomActor(SCORER).actor.toTensors() });
  for (const length of [20, bytes.length - 1]) expect(() => decodeTensorFile(bytes.slice(0, length))).toThrow(/cut/);
  expect(() => new ActorNetwork(networkOf(GAUSSIAN)).load(decodeTensorFile(bytes))).toThrow(
    /lacks "actor.hidden0.kernel"/,
  );
});

test('a perceptron is ReLU layers on its normalized input', () => {
  const { actor, act, inputs } = randomActor(GAUSSIAN);
  const dense = (layer: string, input: Float32Array) => {
    const [kernel, output] = ['kernel', 'bias'].map((part) => actor.weights.values[`${layer}.${part}`].slice());
    input.forEach((value, i) => output.forEach((_, j) => (output[j] += value * kernel[i * output.length + j])));
    return output;
  };
  const relu = (values: Float32Array) => values.map((value) => Math.max(0, value));
  for (const input of inputs) {
    const mean = dense('output', relu(dense('hidden1', relu(dense('hidden0', actor.normalized(input))))));
    expect([...act(input).mean!]).toEqual([...mean].map((value) => expect.closeTo(value, 5)));
  }
});

test('two policies that take turns each keep their own weights', () => {
  const [a, b] = [1, 2].map((seed) => randomActor(SCORER, seed));
  const alone = a.act(a.inputs[0]).logits;
  expect(b.act(a.inputs[0]).logits).not.toEqual(alone);
  expect(a.act(a.inputs[0]).logits).toEqual(alone);
});
