import { describe, expect, test } from 'vitest';
import { Box, Dict, Discrete, flatten, MultiBinary, spaceFromJson } from '../../../envs/spaces/index.js';

const mixed = () =>
  new Dict({
    bounded: new Box([-1, 2], [0, Math.PI], [2]),
    open: new Box([-Infinity, 1, -Infinity], [Infinity, Infinity, -1], [3]),
    bytes: new Box(3, 5, [2, 2], 'uint8'),
    inner: new Dict({ choice: new Discrete(4), flags: new MultiBinary(3) }),
  });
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
    expect(draws(copy)).toEqual(draws(mixed()));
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
  });
});
