import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seedAt, SEEDS, type SeedRange } from '../../scenarios/model/seeds.js';

const holds = (range: SeedRange, seed: number) => seed >= range.first && seed < range.first + range.count;
const rangesOf = (seed: number) => Object.entries(SEEDS).flatMap(([name, range]) => (holds(range, seed) ? [name] : []));

test('the seeds that people type are test seeds', () => {
  for (const seed of [0, 9, 42, 12345]) expect(rangesOf(seed)).toEqual(['test']);
});

test('any index gives a seed of that range and of no other (seed 1)', () => {
  for (const [name, range] of Object.entries(SEEDS)) {
    const examples: [number][] = [[0], [range.count - 1], [range.count]];
    fc.assert(
      fc.property(fc.maxSafeInteger(), (index) => void expect(rangesOf(seedAt(range, index))).toEqual([name])),
      { seed: 1, examples },
    );
  }
});
