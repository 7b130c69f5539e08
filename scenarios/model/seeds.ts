import { InputError } from '../../src/core/errors.js';

/** The seeds from `first` to `first + count - 1`. */
export interface SeedRange {
  /** The lowest seed. */
  readonly first: number;
  /** The number of seeds. */
  readonly count: number;
}

/**
 * Disjoint ranges of seeds, and so of generated scenes. The small numbers that people type to report a result are
 * test seeds, which no training run draws. Validation seeds are for choosing checkpoints and settings.
 */
export const SEEDS = {
  /** For reporting results. */
  test: { first: 0, count: 100_000 },
  /** For choosing checkpoints and settings. */
  validation: { first: 100_000, count: 100_000 },
  /** For training. */
  train: { first: 1_000_000, count: 1_000_000_000 },
} as const satisfies Record<string, SeedRange>;

/**
 * Picks a seed from a range.
 *
 * @param range One of `SEEDS`.
 * @param index Counts from 0. It wraps around, so the seed is never in another range.
 * @returns The seed.
 */
export function seedAt(range: SeedRange, index: number): number {
  const seed = range.first + (((index % range.count) + range.count) % range.count);
  if (Number.isInteger(seed)) return seed;
  throw new InputError('seedAt takes a range and a whole number, as in seedAt(SEEDS.train, 3).');
}
