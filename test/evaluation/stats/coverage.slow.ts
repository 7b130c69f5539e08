import { describe, expect, test } from 'vitest';
import { LAYOUTS, SHAPES, simulate, STEADY } from '../../support/coverage.js';

const SEEDS = [3, 5, 8, 20];
const TRIALS = 3000;

describe.each(Object.entries(LAYOUTS))('over %s', (_layout, layout) => {
  test.each(Object.entries(SHAPES))(
    'every interval holds the truth in 93%% or more, for scores that are %s',
    (_shape, ours) => {
      for (const seeds of SEEDS) {
        for (const { statistic, given, coverage } of simulate({
          ours,
          theirs: STEADY,
          layout,
          seeds,
          trials: TRIALS,
        })) {
          const label = `${statistic} at ${seeds} seeds`;
          if (statistic === 'median' && layout.sizes.length === 1 && seeds < 6) {
            expect(given, label).toBe(0);
          } else {
            expect(given, label).toBeGreaterThan(0.95);
            expect(coverage, label).toBeGreaterThanOrEqual(0.93);
          }
        }
      }
    },
  );
});
