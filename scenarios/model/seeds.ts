import { InputError } from '../../src/core/errors.js';

/** The seeds from `first` to `first + count - 1`. */
export interface SeedRange {
  readonly first: number;
  readonly count: number;
}

/**
 * Disjoint ranges of seeds, and so of generated scenes. The small numbers that people type to report a result are
 * test seeds, which no training run draws. Validation seeds are for choosing checkpoints and settings.
 */
export const SEEDS = {
  test: { first: 0, count: 100_000 },
  validation: { first: 100_000, count: 100_000 },
  train: { first: 1_000_000, count: 1_000_000_000 },
} as const satisfies Record<string, SeedRange>;

/** Seed number `index` of a range. It wraps around, and so never strays into another range. */
export function seedAt(range: SeedRange, index: number): number {
  const seed = range.first + (((index % range.count) + range.count) % range.count);
  if (Number.isInteger(seed)) return seed;
  throw new InputError('seedAt takes a range and a whole number, as in seedAt(SEEDS.train, 3).');
}
