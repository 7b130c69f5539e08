import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bestOfFive, mean, probabilityOfImprovement } from '../../../evaluation/stats/aggregates.js';
import {
  differenceInterval,
  improvementInterval,
  interquartileMeanInterval,
  meanInterval,
  medianInterval,
  tInterval,
} from '../../../evaluation/stats/intervals.js';
import { LAYOUTS, SHAPES, simulate, STEADY } from '../../support/coverage.js';
import { summarize } from '../../../evaluation/summary.js';
import { failedMission, madeUpMission } from '../../support/results.js';

const scores = (rows: number[][]) => rows.map((row) => Float64Array.from(row));

// Three scenarios by ten seeds. A zero is a failed mission, and the two policies have ties.
const A = [
  [1903.7, 1409.1, 1638.9, 1888.2, 1579.1, 1979.7, 1565.4, 1717.3, 986.7, 1673.3],
  [1064.3, 1081.1, 1016.2, 0, 867.4, 907.9, 848.6, 1158.8, 522.2, 942.7],
  [3149.6, 3167.0, 3154.7, 3182.0, 3027.7, 3056.1, 3101.2, 3251.0, 3073.8, 3132.6],
];
const B = [
  [2133.4, 1675.5, 1447.6, 1777.9, 1468.9, 1858.0, 1569.8, 0, 1097.5, 1562.6],
  [828.8, 1142.9, 694.4, 0, 680.1, 883.2, 975.2, 1227.3, 347.8, 696.1],
  [2830.4, 3023.0, 3056.1, 2807.7, 2768.2, 2724.4, 2905.6, 2900.7, 2981.9, 2826.0],
];

const missionsOf = (policy: string, rows: number[][]) =>
  rows.flatMap((row, scenario) =>
    row.map((q, seed) =>
      q > 0 ? madeUpMission(policy, `s${scenario}`, seed, q) : failedMission(policy, `s${scenario}`, seed, 'threw'),
    ),
  );

describe('the summary of a sweep', () => {
  const { overall, scenarios } = summarize([...missionsOf('b', B), ...missionsOf('a', A)]);
  const [a] = overall.standings;
  const [comparison] = overall.comparisons;

  // From rliable 1.2.0: aggregate_mean, aggregate_median and aggregate_iqm on A, aggregate_mean on A − B, and
  // probability_of_improvement(A, B).
  test.each([
    ['mean', a.q.mean, 1868.21],
    ['median', a.q.median, 1634.14],
    ['IQM', a.q.iqm, 1802.04375],
    ['paired difference', comparison.difference, 171.843333],
    ['probability of improvement', comparison.probabilityOfImprovement, 0.733333],
  ])("has rliable's %s, inside its interval", (_name, { value, low, high }, expected) => {
    expect(value).toBeCloseTo(expected, 5);
    expect(low).toBeLessThan(value);
    expect(high).toBeGreaterThan(value);
  });

  test('ranks by mean Q and counts failures', () => {
    expect(overall.standings.map(({ policy, missions, failed }) => [policy, missions, failed])).toEqual([
      ['a', 30, 1],
      ['b', 30, 2],
    ]);
    expect(comparison).toMatchObject({ policy: 'a', versus: 'b' });
    expect(scenarios.map(({ scenario }) => scenario)).toEqual(['s0', 's1', 's2']);
    expect(scenarios[1].standings[0].q.median.value).toBeCloseTo((907.9 + 942.7) / 2);
  });

  test('takes the best of the first five seeds, not of all', () => {
    expect(a.bestOfFive).toBeCloseTo(1903.7 + 1081.1 + 3182);
    expect(bestOfFive(scores([[1, 2, 3, 4]]))).toBeNull();
  });
});

// The quantiles of t, and the binomial and sign-test intervals, are those of SciPy.
describe('an interval', () => {
  const near = (value: number, low: number, high: number) => ({
    value: expect.closeTo(value, 4),
    low: expect.closeTo(low, 4),
    high: expect.closeTo(high, 4),
  });
  const counting = (length: number) => Array.from({ length }, (_, i) => i + 1);
  const T = 2.77644511;
  /** For 1 to 5, whose standard error is √(2.5 / 5). */
  const MARGIN = (T + (1.25 * (2 * T * T + 1)) / (6 * Math.sqrt(5))) * Math.sqrt(0.5);

  test("is Student's, with an allowance for skewness", () => {
    expect(tInterval(Float64Array.from(counting(5)))).toEqual(near(3, 3 - MARGIN, 3 + MARGIN));
  });

  test('of a score starts no lower than zero, and ends on the log scale as far as the ceiling', () => {
    const row = scores([counting(5)]);
    expect(meanInterval(row, 100)).toEqual(near(3, 0, 3 * Math.exp(MARGIN / 3)));
    expect(meanInterval(row, 7).high).toBe(7);
    expect(meanInterval(row, 5).high).toBeCloseTo(3 + MARGIN);
  });

  test('of a difference is paired by seed', () => {
    const [ours, theirs] = [scores([[101, 902, 303, 704, 505]]), scores([[100, 900, 300, 700, 500]])];
    expect(differenceInterval(ours, theirs)).toEqual(near(3, 3 - MARGIN, 3 + MARGIN));
  });

  test('is no narrower for a scenario that only repeats another', () => {
    expect(meanInterval(scores([A[0], A[0]]), 4000)).toEqual(meanInterval(scores([A[0]]), 4000));
    expect(differenceInterval(scores([A[0], A[0]]), scores([B[0], B[0]]))).toEqual(
      differenceInterval(scores([A[0]]), scores([B[0]])),
    );
  });

  test.each([
    [5, null, null],
    [6, 1, 6],
    [10, 2, 9],
    [20, 6, 15],
  ])("of the median of %i missions is the sign test's", (length, low, high) => {
    expect(medianInterval(scores([counting(length).reverse()]), 100)).toEqual({ value: (length + 1) / 2, low, high });
  });

  test('of the probability of improvement is binomial, and has a width when every pair is won', () => {
    const [zeros, twoLost] = [Array(10).fill(0), [-1, -1, ...counting(8)]];
    expect(improvementInterval(scores([twoLost]), scores([zeros]))).toEqual(near(0.8, 0.443905, 0.974789));
    expect(improvementInterval(scores([counting(5)]), scores([zeros.slice(5)]))).toEqual(near(1, 0.478176, 1));
  });

  test.each([
    ['one seed', [[3], [5], [10]]],
    ['two seeds', [[3, 4], [5, 7], [10, 9]]],
    ['scores that are all the same', [[0.1, 0.1, 0.1], [0.7, 0.7, 0.7], [0, 0, 0]]],
  ])('is not given for %s', (_name, rows) => {
    const ours = scores(rows);
    const intervals = [meanInterval, medianInterval, interquartileMeanInterval].map((interval) => interval(ours, 20));
    intervals.push(differenceInterval(ours, ours.map((row) => row.map(() => 0))));
    for (const interval of intervals) expect(interval).toMatchObject({ low: null, high: null });
  }); // prettier-ignore
});

// coverage.slow.ts has every shape in every layout.
describe.each([3, 5, 10])('in simulated sweeps of %i seeds', (seeds) => {
  const layout = LAYOUTS['three like scenarios that share their luck'];

  test('each statistic of skewed scores gets an interval, which holds the truth in 93% or more', () => {
    const ours = SHAPES['exponential, from the ceiling down'];
    for (const { statistic, given, coverage } of simulate({ ours, theirs: STEADY, layout, seeds, trials: 3000 })) {
      expect(given, statistic).toBe(1);
      expect(coverage, statistic).toBeGreaterThanOrEqual(0.93);
    }
  });

  test("the mean's holds for scores that are mostly zero, as those of `random` are", () => {
    const ours = (u: number) => Math.max(0, -0.015 * Math.log((1 - u) / 0.45));
    const all = simulate({ ours, theirs: STEADY, layout: LAYOUTS['one scenario'], seeds, trials: 1000 });
    expect(all.find(({ statistic }) => statistic === 'mean')!.coverage).toBeGreaterThanOrEqual(0.93);
  });

  test('two equal policies are called different in under 5%, even if they often fail', () => {
    for (const shape of [SHAPES['bell-shaped'], (u: number) => (u < 0.3 ? 0 : 0.8 + 0.02 * u)]) {
      const all = simulate({ ours: shape, theirs: shape, layout: LAYOUTS['one scenario'], seeds, trials: 1000 });
      expect(all.find(({ statistic }) => statistic === 'difference')!.coverage).toBeGreaterThan(0.95);
    }
  });
});

test('the probability of improvement is the share of pairs won, ties counting half (seed 1)', () => {
  const row = fc.array(fc.integer({ min: 0, max: 5 }), { minLength: 1 });
  fc.assert(
    fc.property(row, row, (ours, theirs) => {
      const pairs = ours.flatMap((x) => theirs.map((y) => (Math.sign(x - y) + 1) / 2));
      expect(probabilityOfImprovement(scores([ours]), scores([theirs]))).toBeCloseTo(mean(scores([pairs])), 12);
    }),
    { seed: 1 },
  );
});
