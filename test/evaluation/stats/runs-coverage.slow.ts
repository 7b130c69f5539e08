// Sweeps of methods with several training runs, whose true statistics are known, to count how often an interval holds.
import { describe, expect, test } from 'vitest';
import {
  interquartileMean,
  mean,
  median,
  probabilityOfImprovement,
  type Scores,
} from '../../../evaluation/stats/aggregates.js';
import * as intervals from '../../../evaluation/stats/intervals.js';
import { Random } from '../../../src/core/random.js';
import { SHAPES, STEADY } from '../../support/coverage.js';

type Shape = (u: number) => number;
/** A mission's score, from the luck of its run, that of its seed, and its own. */
type Method = (run: number, seed: number, own: number) => number;

const TRIALS = 1200;
const POPULATION = 20_000;
const SIZES = [[1000], [300, 1000, 1000]];
const COUNTS = [
  { runs: 3, seeds: 3 },
  { runs: 3, seeds: 30 },
  { runs: 5, seeds: 10 },
  { runs: 10, seeds: 3 },
];

const scene = (u: number) => 0.4 + 0.6 * u;
const MIXES: Record<string, (shape: Shape) => Method> = {
  'mostly between runs': (shape) => (run, seed, own) => shape(run) * (0.98 + 0.01 * (seed + own)),
  'mostly between scenes': (shape) => (run, seed, own) => shape(seed) * (0.98 + 0.01 * (run + own)),
  'between runs, scenes and missions': (shape) => (run, seed, own) => shape(run) * scene(seed) * scene(own),
};
/** The first leaves all the skewness of a method in its lead, and the second shares its luck with the scenes. */
const BASELINES: Method[] = [(_run, _seed, own) => STEADY(own), (_run, seed, own) => scene(seed) * scene(own)];
const RIVAL: Method = (run, seed, own) => 0.5 * scene(run) * scene(seed) * (0.9 + 0.1 * own);

function coverages(method: Method, script: Method, sizes: number[], { runs, seeds }: (typeof COUNTS)[number]) {
  const random = new Random(runs * seeds, 'runs');
  const draws = (count: number) => new Float64Array(count).map(() => random.next());
  const population = (of: Method) => {
    const scores = draws(POPULATION).map((run) => of(run, random.next(), random.next()));
    return sizes.map((size) => scores.map((score) => size * score));
  };
  const [all, baselines, rivals] = [method, script, RIVAL].map(population);
  type Estimator = (ours: Scores[], baseline: Scores, rival: Scores[]) => intervals.Interval | null;
  const statistics: Record<string, [truth: number, Estimator]> = {
    mean: [mean(all), (a) => intervals.meanInterval(a, 1000)],
    iqm: [interquartileMean(all), (a) => intervals.interquartileMeanInterval(a, 1000)],
    'lead over one policy': [mean(all) - mean(baselines), (a, b) => intervals.differenceInterval(a, b)],
    'lead over another method': [mean(all) - mean(rivals), (a, _, c) => intervals.differenceInterval(a, c)],
    improvement: [probabilityOfImprovement(all, rivals), (a, _, c) => intervals.improvementInterval(a, c)],
    share: [mean(all) / mean(baselines), (a, b) => intervals.shareInterval(a, b)],
    ...(sizes.length > 1 && { median: [median(all), (a) => intervals.medianInterval(a, 1000)] }),
  };
  const trials = Array.from({ length: TRIALS }, () => {
    const luck = draws(seeds);
    const fly = (of: Method) => (run: number) => sizes.map((size) => luck.map((u) => size * of(run, u, random.next())));
    return [[...draws(runs)].map(fly(method)), fly(script)(0), [...draws(3)].map(fly(RIVAL))] as const;
  });
  return Object.entries(statistics).map(([name, [truth, estimate]]) => {
    const given = trials.map((trial) => estimate(...trial)!).filter(({ low }) => low !== null);
    const held = given.filter(({ low, high }) => low! <= truth && truth <= high!);
    return { name, given: given.length / TRIALS, coverage: held.length / given.length };
  });
}

describe.each(Object.entries(MIXES))('where scores vary %s', (_mix, mix) => {
  test.each(Object.entries(SHAPES))('every interval holds the truth in 93%% or more, for %s', (_shape, shape) => {
    for (const [i, counts] of COUNTS.entries()) {
      const script = BASELINES[i % 2];
      for (const { name, given, coverage } of coverages(
        mix(shape),
        script,
        SIZES[Number(counts.seeds === 10)],
        counts,
      )) {
        const label = `${name} at ${counts.runs} runs and ${counts.seeds} seeds`;
        expect(given, label).toBeGreaterThan(0.95);
        expect(coverage, label).toBeGreaterThanOrEqual(0.93);
      }
    }
  });
});
