import { expect, test } from 'vitest';
import { sharesOf, summarize } from '../../evaluation/summary.js';
import { axisKindOf, qOverTime, shareOf, totalsBySeed } from '../../viewer/browser/report/series.js';
import { failedMission, madeUpMission } from '../support/results.js';

const missions = [
  madeUpMission('p', 'a', 0, 400, 4),
  madeUpMission('p', 'a', 1, 200, 2),
  failedMission('p', 'a', 2, 'x'),
];

test('in Q over time a short mission keeps its last value, and a failed one counts as zero', () => {
  const samples = qOverTime(missions);
  expect(samples.map(({ timeS }) => timeS)).toEqual([0, 10, 20, 30, 40]);
  expect(samples.at(-1)).toEqual({
    timeS: 40,
    mean: 200,
    lowerQuartile: 100,
    upperQuartile: 300,
    meanCaptured: 740 / 3,
  });
  expect(qOverTime(missions.slice(2))).toEqual([]);
});

test('missions sampled at different steps are aligned by time', () => {
  const coarse = madeUpMission('p', 'a', 0, 100, 2);
  coarse.metrics!.qOverTime.stepS = 20;
  expect(qOverTime([coarse, missions[1]]).map(({ mean }) => mean)).toEqual([0, 50, 125, 125, 150]);
});

test('the shares of the reachable Q add up to one, failed missions included', () => {
  const categories = ['scored', 'undelivered', 'forfeited', 'blurred', 'coarse', 'unseen', 'failed'] as const;
  expect(shareOf(missions, 'scored')).toBeCloseTo(0.2, 12);
  expect(shareOf(missions, 'failed')).toBeCloseTo(1 / 3, 12);
  expect(categories.reduce((sum, category) => sum + shareOf(missions, category), 0)).toBeCloseTo(1, 12);
});

test("a seed's total is marked as failed if any of its missions is", () => {
  const totals = totalsBySeed([...missions, madeUpMission('p', 'b', 0, 5), madeUpMission('p', 'b', 2, 7)]);
  expect(totals.map(({ seed, q, failed }) => [seed, q, failed])).toEqual([
    [0, 405, false],
    [1, 200, false],
    [2, 7, true],
  ]);
});

test('the training runs of an entry each have a total of their own', () => {
  const runs = [1, 2].map((run) => ({ ...madeUpMission('p', 'a', 0, 100 * run), run }));
  expect(totalsBySeed(runs)).toMatchObject([
    { run: 1, q: 100 },
    { run: 2, q: 200 },
  ]);
});

test('a study’s axis is linear, logarithmic over a wide span, and else a list', () => {
  const kinds = [
    [0, 0.5, 1000],
    [10, 100, 1000],
    [10, 20],
    ['ideal', 'gazebo'],
    [10, null],
  ].map(axisKindOf);
  expect(kinds).toEqual(['linear', 'log', 'linear', 'point', 'point']);
});

test('a share of the baseline shows no sure gap where the paired difference shows none', () => {
  const flown = (policy: string, scores: number[]) => scores.map((q, seed) => madeUpMission(policy, 's', seed, q));
  const missions = [...flown('sweep', [300, 600, 900]), ...flown('mine', [150, 310, 440])];
  expect(summarize(missions).overall.comparisons[0].difference.low).toBeLessThan(0);
  expect(sharesOf(missions, 'sweep').standings[0].aggregate).toMatchObject({ value: 0.5, high: 1 });
  const steady = [...flown('sweep', [590, 600, 610]), ...flown('mine', [297, 300, 303])];
  expect(sharesOf(steady, 'sweep').standings[0].aggregate?.high).toBeLessThan(0.6);
});
