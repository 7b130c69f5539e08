import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bestOfFive, mean, median, probabilityOfImprovement } from '../../../training/stats/aggregates.js';
import { bootstrap } from '../../../training/stats/bootstrap.js';
import { summarize } from '../../../training/eval/summary.js';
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

  // From rliable 1.2.0: get_interval_estimates, with 20,000 resamples (4,000 for the last), of aggregate_mean,
  // aggregate_median and aggregate_iqm on A, aggregate_mean on A − B, and probability_of_improvement(A, B).
  test.each([
    ['mean', a.q.mean, [1868.21, 1773.268417, 1949.464833]],
    ['median', a.q.median, [1634.14, 1450.65875, 1787.98375]],
    ['IQM', a.q.iqm, [1802.04375, 1685.93625, 1897.025156]],
    ['paired difference', comparison.difference, [171.843333, 77.659667, 300.994417]],
    ['probability of improvement', comparison.probabilityOfImprovement, [0.733333, 0.605, 0.853375]],
  ])("has rliable's %s, and its interval within resampling noise", (_name, ours, [value, low, high]) => {
    expect(ours.value).toBeCloseTo(value, 5);
    expect(Math.abs(ours.low! - low)).toBeLessThan(0.025 * (high - low));
    expect(Math.abs(ours.high! - high)).toBeLessThan(0.025 * (high - low));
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

test('resampling stays within each scenario', () => {
  const steady = scores([
    [0, 0, 0],
    [100, 100, 100],
  ]);
  expect(bootstrap(mean, steady)).toEqual({ value: 50, low: 50, high: 50 });
});

test('one seed gives no interval', () => {
  expect(bootstrap(median, scores([[3], [5], [10]]))).toEqual({ value: 5, low: null, high: null });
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
