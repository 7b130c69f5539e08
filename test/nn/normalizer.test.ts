import { expect, test } from 'vitest';
import { RunningNormalizer } from '../../nn/normalizer.js';

function shown(...values: number[]) {
  const normalizer = new RunningNormalizer(1);
  for (const value of values) normalizer.add([value]);
  return normalizer;
}

test('a normalizer holds the mean and variance of its rows, and clips outliers', () => {
  const normalizer = shown(2, 4, 4, 4, 5, 5, 7, 9);
  expect([...normalizer.state]).toEqual([8, expect.closeTo(5, 12), expect.closeTo(4, 12)]);
  const values = Float32Array.of(9, -100);
  normalizer.apply(values, 0);
  normalizer.apply(values, 1);
  expect([...values]).toEqual([expect.closeTo(2, 2), -5]);
});

test('merging gives the statistics of all rows together', () => {
  const merged = shown();
  for (const part of [shown(), shown(2, 4, 4), shown(), shown(4, 5, 5, 7), shown(9)]) merged.merge(part.state);
  expect([...merged.state]).toEqual([8, expect.closeTo(5, 12), expect.closeTo(4, 12)]);
});
