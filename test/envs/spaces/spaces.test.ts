import { describe, expect, test } from 'vitest';
import { Box, Dict, Discrete, flatten, MultiBinary, spaceFromJson } from '../../../envs/spaces/index.js';

const mixed = () =>
  new Dict({
    bounded: new Box([-1, 2], [0, Math.PI], [2]),
    open: new Box([-Infinity, 1, -Infinity], [Infinity, Infinity, -1], [3]),
    bytes: new Box(3, 5, [2, 2], 'uint8'),
    inner: new Dict({ choice: new Discrete(4), flags: new MultiBinary(3) }),
  }).seed(0);
const draws = (space, mask?) => Array.from({ length: 200 }, () => space.sample(mask));

describe('spaces', () => {
  test('samples are members, and reach every choice', () => {
    const samples = draws(mixed());
    expect(samples.every((sample) => mixed().contains(sample))).toBe(true);
    expect(new Set(samples.map(({ inner }) => inner.choice))).toEqual(new Set([0, 1, 2, 3]));
    expect(new Set(samples.map(({ bytes }) => bytes[0]))).toEqual(new Set([3, 4, 5]));
  });

  test('a seed decides the samples', () => {
    expect(draws(mixed().seed(4))).toEqual(draws(mixed().seed(4)));
    expect(mixed().seed(4).sample()).not.toEqual(mixed().seed(5).sample());
  });

  test('an unseeded space has a stream of its own, whose seed can be read', () => {
    const [space, other] = [new Box(0, 1, [4]), new Box(0, 1, [4])];
    const samples = draws(space);
    expect(draws(other)).not.toEqual(samples);
    expect(draws(other.seed(space.randomSeed))).toEqual(samples);
    expect(space.seed(4).randomSeed).toBe(4);
  });

  test('a mask limits a Discrete, inside a Dict too', () => {
    expect(new Set(draws(mixed(), [0, 1, 0, 1]).map(({ inner }) => inner.choice))).toEqual(new Set([1, 3]));
    expect(() => new Discrete(2).sample([0, 0])).toThrow('allows no choice');
    expect(() => new Discrete(2).sample([1])).toThrow('must have 2 entries');
  });

  test.each([
    ['bounded', [0.1, 2]],
    ['bounded', [0]],
    ['open', [NaN, 1, -1]],
    ['open', ['0', 1, -1]],
    ['bytes', [3, 3, 3, 3.5]],
    ['inner', { choice: 4, flags: [0, 0, 0] }],
    ['inner', { choice: 0, flags: [0, 2, 0] }],
    ['inner', { choice: 0 }],
    ['extra', 1],
  ])('%s: %j is not a member', (key, value) => {
    expect(mixed().contains({ ...mixed().sample(), [key]: value })).toBe(false);
  });

  test('a bound that rounds outwards as a 32-bit float is still a member', () => {
    expect(new Box(-Math.PI, Math.PI, [1]).contains(Float32Array.of(Math.PI))).toBe(true);
  });

  test('JSON keeps infinite bounds and every kind of space', () => {
    const copy = spaceFromJson(JSON.parse(JSON.stringify(mixed())));
    expect(copy.toJSON()).toEqual(mixed().toJSON());
    expect(draws(copy.seed(0))).toEqual(draws(mixed()));
  });

  test('flatten joins the parts in order, with a Discrete one-hot', () => {
    const space = new Dict({ z: new Box(0, 9, [2]), choice: new Discrete(3), flags: new MultiBinary(2) });
    const value = { flags: Uint8Array.of(1, 0), choice: 2, z: Float32Array.of(7, 8) };
    expect([...flatten(space, value)]).toEqual([7, 8, 0, 0, 1, 1, 0]);
  });

  test('impossible spaces are refused', () => {
    expect(() => new Box(1, 0, [1])).toThrow('must not exceed');
    expect(() => new Box([0, 0], 1, [3])).toThrow('a list of 3');
    expect(() => new Discrete(0)).toThrow('1 or more');
    expect(() => new Box(0, 1, 3)).toThrow('shape must be a list');
    expect(() => new Box(0, 1, [1e5, 1e4])).toThrow('shape [100000,10000] must be at most');
    expect(() => new Discrete(2 ** 31)).toThrow('must be at most');
  });

  test.each(['int32', 'int64', 'int8', 'float64', 'bool', Float32Array])('the dtype %s is refused', (dtype) => {
    const message = 'dtype must be one of float32, uint8';
    expect(() => new Box(0, 9, [2], dtype)).toThrow(message);
    expect(() => spaceFromJson({ type: 'Box', low: 0, high: 9, shape: [2], dtype })).toThrow(message);
  });

  test('the bounds of bytes are bytes, or open', () => {
    for (const [low, high] of [
      [-1, 1],
      [0, 256],
      [0.5, 3],
      [
        [0, 0],
        [1, 300],
      ],
    ])
      // prettier-ignore
      expect(() => new Box(low, high, [2], 'uint8')).toThrow('whole numbers from 0 to 255');
    expect(Math.max(...new Box(254, Infinity, [99], 'uint8').seed(0).sample())).toBe(255);
  });
});
