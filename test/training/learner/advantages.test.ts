import fc from 'fast-check';
import { expect, test } from 'vitest';
import { semiMarkovGae } from '../../../training/learner/advantages.js';

// With this horizon a decision of 1 s is discounted by 1/2, and one of 2 s by 1/4.
const HALVING = { horizonS: 1 / Math.LN2, gaeLambda: 0.5 };
const DECISIONS = [
  { reward: 1, durationS: 1 },
  { reward: 0, durationS: 2 },
  { reward: 3, durationS: 1 },
];
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

test('a termination is not bootstrapped', () => {
  // δ = 1 + 4/2 − 2, 0 + 8/4 − 4, 3 − 8 = 1, −2, −5.   A₁ = −2 − 5/8.   A₀ = 1 + A₁/4.
  expect(semiMarkovGae(DECISIONS, [2, 4, 8], 0, HALVING)).toEqual(close([0.34375, -2.625, -5]));
});

test('a truncation is', () => {
  // δ₂ = 3 + 6/2 − 8.
  expect(semiMarkovGae(DECISIONS, [2, 4, 8], 6, HALVING)).toEqual(close([0.4375, -2.25, -2]));
});

test('at λ = 1 an advantage is the return, discounted by the clock, less the value', () => {
  const step = fc.record({ reward: fc.integer({ min: -9, max: 9 }), durationS: fc.nat(20), value: fc.nat(9) });
  fc.assert(
    fc.property(fc.array(step, { minLength: 1 }), (steps) => {
      const startS = (i: number) => steps.slice(0, i).reduce((sum, { durationS }) => sum + durationS, 0);
      const total = steps.reduce((sum, { reward }, i) => sum + reward * Math.exp(-startS(i) / 30), 0);
      const values = steps.map(({ value }) => value);
      expect(semiMarkovGae(steps, values, 0, { horizonS: 30, gaeLambda: 1 })[0]).toBeCloseTo(total - values[0], 9);
    }),
    { seed: 1 },
  );
});
