// A simulation of sweeps whose true statistics are known, to count how often each interval holds the truth.
import { Random } from '../../src/core/random.js';
import {
  interquartileMean,
  mean,
  median,
  probabilityOfImprovement,
  type Scores,
} from '../../evaluation/stats/aggregates.js';
import {
  differenceInterval,
  improvementInterval,
  interquartileMeanInterval,
  meanInterval,
  medianInterval,
  type Interval,
} from '../../evaluation/stats/intervals.js';

/** A mission's share of the reachable Q, from a number that is uniform in (0, 1): the inverse of its distribution. */
type Shape = (u: number) => number;

const logit = (u: number) => Math.log(u / (1 - u));

export const SHAPES = {
  'bell-shaped': (u) => 0.5 + 0.03 * logit(u),
  uniform: (u) => u,
  'U-shaped': (u) => Math.sin((Math.PI * u) / 2) ** 2,
  'exponential, from zero up': (u) => -0.08 * Math.log(1 - u),
  'exponential, from the ceiling down': (u) => 1 + 0.05 * Math.log(u),
  'often at the ceiling': (u) => Math.min(1, 0.92 + 0.05 * logit(u)),
  'broad, with a tenth failed': (u) => (u < 0.1 ? 0 : 0.2 + 0.7 * u),
} satisfies Record<string, Shape>;

/** A rival with next to no spread leaves all the skewness of a policy in the difference. */
export const STEADY: Shape = (u) => 0.5 + 0.001 * u;

/** `sizes` are the scenarios' reachable Q. `shared` is the chance that a mission's luck is that of its seed. */
export const LAYOUTS = {
  'one scenario': { sizes: [1000], shared: 0.5 },
  'three like scenarios that share their luck': { sizes: [1000, 1000, 1000], shared: 0.95 },
  'two independent scenarios': { sizes: [300, 1000], shared: 0 },
  'five scenarios of mixed sizes': { sizes: [100, 110, 1000, 1000, 1000], shared: 0.5 },
};
type Layout = (typeof LAYOUTS)[keyof typeof LAYOUTS];

export interface Simulation {
  readonly ours: Shape;
  readonly theirs: Shape;
  readonly layout: Layout;
  readonly seeds: number;
  readonly trials: number;
}

const POPULATION = 20_000;

/** For each statistic, the share of trials that gave it an interval, and the share of those that held the truth. */
export function simulate({ ours, theirs, layout: { sizes, shared }, seeds, trials }: Simulation) {
  const random = new Random(seeds, 'coverage');
  const ceiling = Math.max(...sizes);
  const scoresOf = (shape: Shape, luck: () => Float64Array) => sizes.map((size) => luck().map((u) => size * shape(u)));
  const grid = Float64Array.from({ length: POPULATION }, (_, i) => (i + 0.5) / POPULATION);
  const [all, allTheirs] = [ours, theirs].map((shape) => scoresOf(shape, () => grid));
  const tally = (truth: number, interval: (a: Scores, b: Scores) => Interval) => ({
    truth,
    interval,
    given: 0,
    held: 0,
  });
  const tallies = {
    mean: tally(mean(all), (a) => meanInterval(a, ceiling)),
    median: tally(median(all), (a) => medianInterval(a, ceiling)),
    iqm: tally(interquartileMean(all), (a) => interquartileMeanInterval(a, ceiling)),
    difference: tally(mean(all) - mean(allTheirs), differenceInterval),
    improvement: tally(probabilityOfImprovement(all, allTheirs), improvementInterval),
  };
  for (let trial = 0; trial < trials; trial++) {
    const seedLuck = new Float64Array(seeds).map(() => random.next());
    const luck = () => seedLuck.map((u) => (random.next() < shared ? u : random.next()));
    const [a, b] = [scoresOf(ours, luck), scoresOf(theirs, luck)];
    for (const each of Object.values(tallies)) {
      const { low, high } = each.interval(a, b);
      if (low === null || high === null) continue;
      each.given++;
      if (low <= each.truth && each.truth <= high) each.held++;
    }
  }
  return Object.entries(tallies).map(([statistic, { given, held }]) => ({
    statistic,
    given: given / trials,
    coverage: given > 0 ? held / given : null,
  }));
}
