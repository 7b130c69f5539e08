import { expect, test } from 'vitest';
import { ActorNetwork, softmax } from '../../../agents/learned/actor.js';
import { maskOffset } from '../../../agents/learned/networks.js';
import { RunningNormalizer } from '../../../agents/learned/normalizer.js';
import { decodeTensorFile, encodeTensorFile } from '../../../agents/learned/tensor-file.js';
import { randomActor, SHAPES } from './random-actor.js';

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
  const { actor, inputs, random } = randomActor(SCORER);
  inputs[0].set([1, 0, 1, 1, 1], maskOffset(SCORER));
  const shares = [0, 0, 0, 0, 0];
  for (let i = 0; i < 4000; i++) shares[actor.act(inputs[0], random).action[0]] += 1 / 4000;
  expect(shares[1]).toBe(0);
  expect(shares).toEqual(softmax(actor.outputs(inputs[0])).map((share) => expect.closeTo(share, 1.3)));
  expect(actor.act(inputs[0]).action).toEqual([shares.indexOf(Math.max(...shares))]);
});

test('what a masked candidate holds changes neither the logits nor the statistics', () => {
  const { actor, inputs } = randomActor(SCORER);
  const changed = inputs[0].slice().fill(99, SCORER.context + SCORER.features, SCORER.context + 2 * SCORER.features);
  expect(actor.outputs(changed)).toEqual(actor.outputs(inputs[0]));
  const [a, b] = [new ActorNetwork(SCORER), new ActorNetwork(SCORER)];
  a.observe(changed);
  b.observe(inputs[0]);
  expect(a.features).toEqual(b.features);
});

test.each(SHAPES)('a $kind refuses NaN', (shape) => {
  const { actor, inputs, random } = randomActor(shape);
  inputs[0][0] = NaN;
  expect(() => actor.act(inputs[0])).toThrow(/NaN/);
  expect(() => actor.act(inputs[0], random)).toThrow(/NaN/);
});

test.each(SHAPES)('a $kind comes back from its file with its normalisers', (shape) => {
  const { actor } = randomActor(shape);
  const copy = new ActorNetwork(shape);
  copy.load(decodeTensorFile(encodeTensorFile({ metadata: {}, tensors: actor.toTensors() })));
  expect(copy).toEqual(actor);
});

test('a file that is cut short, or is of another network, is refused', () => {
  const bytes = encodeTensorFile({ metadata: {}, tensors: randomActor(SCORER).actor.toTensors() });
  for (const length of [20, bytes.length - 1]) expect(() => decodeTensorFile(bytes.slice(0, length))).toThrow(/cut/);
  expect(() => new ActorNetwork(GAUSSIAN).load(decodeTensorFile(bytes))).toThrow(/lacks "actor.hidden0.kernel"/);
});
