import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';

const draws = (random: Random) => Array.from({ length: 5 }, () => random.next());

test('a seed and a stream name fix the numbers, seed 0 included', () => {
  expect(draws(new Random(0, 'a'))).toEqual(draws(new Random(0, 'a')));
  expect(draws(new Random(0, 'a'))).not.toEqual(draws(new Random(0, 'b')));
  expect(draws(new Random(0, 'a'))).not.toEqual(draws(new Random(1, 'a')));
});

test('a saved state goes on where it left off, through JSON', () => {
  const random = new Random(3);
  draws(random);
  const copy = Random.fromState(JSON.parse(JSON.stringify(random.state())));
  expect(draws(copy)).toEqual(draws(random));
});
