import { expect, test } from 'vitest';
import { SEEDS } from '../../scenarios/model/seeds.js';
import { InputError } from '../../src/core/errors.js';
import { parseSeeds } from '../../evaluation/seeds.js';

test.each([
  ['7', [7]],
  ['0-2', [0, 1, 2]],
  ['9, 1 ,4 – 5', [9, 1, 4, 5]],
  ['test', [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]],
  ['validation:1-2,train:0', [SEEDS.validation.first + 1, SEEDS.validation.first + 2, SEEDS.train.first]],
])('reads %j', (text, seeds) => {
  expect(parseSeeds(text)).toEqual(seeds);
});

test.each([
  ['', 'is not a seed'],
  ['1,,2', 'is not a seed'],
  ['-1', 'is not a seed'],
  ['1.5', 'is not a seed'],
  ['test:', 'is not a seed'],
  ['test5', 'is not a seed'],
  ['9-0', 'runs backwards'],
  ['0-3,2', '2 is given twice'],
  ['0-99999999999', 'more than 10000'],
  ['99999999999999999999', 'goes beyond'],
  [`test:${SEEDS.test.count}`, 'goes beyond'],
  [[], 'from 1 to'],
  [[0.5], 'not a whole number'],
])('refuses %j', (seeds, message) => {
  expect(() => parseSeeds(seeds)).toThrow(InputError);
  expect(() => parseSeeds(seeds)).toThrow(message);
});
