import { expect, test } from 'vitest';
import { ActorNetwork, momentsOf, softmax } from '../../../agents/learned/actor.js';
import { maskOffset } from '../../../agents/learned/networks/scorer.js';
import { decodeTensorFile, encodeTensorFile } from '../../../nn/tensor-file.js';
import { networkOf, normalized, randomActor, SHAPES } from './random-actor.js';

const [SCORER, GAUSSIAN] = SHAPES;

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
  expect(momentsOf(networkOf(SCORER), [changed])).toEqual(momentsOf(networkOf(SCORER), [inputs[0]]));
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
    const mean = dense('output', relu(dense('hidden1', relu(dense('hidden0', normalized(actor, input))))));
    expect([...act(input).mean!]).toEqual([...mean].map((value) => expect.closeTo(value, 5)));
  }
});

test('two policies that take turns each keep their own weights', () => {
  const [a, b] = [1, 2].map((seed) => randomActor(SCORER, seed));
  const alone = a.act(a.inputs[0]).logits;
  expect(b.act(a.inputs[0]).logits).not.toEqual(alone);
  expect(a.act(a.inputs[0]).logits).toEqual(alone);
});

test.each([...SHAPES, { ...GAUSSIAN, hidden: [130, 45] }])(
  'a $kind gives each drone of a batch what it gives one alone',
  (shape) => {
    const { actor, act, inputs } = randomActor(shape);
    for (const size of [2, 3, 4, 9]) {
      const team = inputs.slice(0, size);
      expect(actor.teamPolicy()({ inputs: structuredClone(team) })).toEqual(team.map((input) => act(input)));
    }
  },
);
