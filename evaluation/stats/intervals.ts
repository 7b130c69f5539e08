// 95% confidence intervals that hold their level at few seeds. The unit of sampling is the seed: scenarios that share
// one are not independent, so each seed gives one value, made from all its scenarios. Where a method has
// several training runs, the run is a second unit, crossed with the first.
import { createRequire } from 'node:module';
import {
  interquartileMean,
  mean,
  median,
  pooled,
  probabilityOfImprovement,
  quantile,
  runsOf,
  type Sample,
  type Scores,
} from './aggregates.js';

// Its CommonJS build is ready at once. The ES module would have to be awaited.
const cephes = createRequire(import.meta.url)('cephes') as typeof import('cephes', {
  with: { 'resolution-mode': 'require' },
});

/** Each side of a 95% interval. */
const TAIL = 0.025;
/** Two values show too little of the spread. */
const MIN_UNITS = 3;
/** Few values cannot show their skewness, so this much is always allowed for. It covers an exponential at 94%. */
const SKEWNESS = 1.25;

/** A statistic with its interval. Both ends are null where none would hold its level. */
export interface Interval {
  readonly value: number;
  readonly low: number | null;
  readonly high: number | null;
}

const noInterval = (value: number): Interval => ({ value, low: null, high: null });

/** Each seed's mean over the scenarios and runs. */
function bySeed(sample: Sample): Float64Array {
  const rows = runsOf(sample).flat();
  return rows[0].map((_, seed) => rows.reduce((total, row) => total + row[seed], 0) / rows.length);
}

const mapScores = (sample: Sample, change: (score: number, scenario: number, seed: number) => number): Scores[] =>
  runsOf(sample).map((scores) =>
    scores.map((row, scenario) => row.map((score, seed) => change(score, scenario, seed))),
  );

/** The number of seeds, or of a method's training runs if those are fewer. A single policy is no draw. */
function fewestUnits(...samples: Sample[]): number {
  const runs = samples.map(runsOf);
  return Math.min(runs[0][0][0].length, ...runs.map(({ length }) => (length > 1 ? length : Infinity)));
}

/**
 * Student's t interval for the mean of independent values, widened on both sides by the first-order effect of skewness
 * on the t statistic (the Cornish–Fisher term of Johnson's modified t).
 */
export function tInterval(units: Float64Array, tail = TAIL): Interval {
  const count = units.length;
  const value = mean([units]);
  const deviation = Math.sqrt(units.reduce((total, unit) => total + (unit - value) ** 2, 0) / (count - 1));
  // Values that are equal, rounding aside, show nothing of the spread. An interval of no width would claim certainty.
  if (count < MIN_UNITS || deviation <= 1e-12 * Math.abs(value)) return noInterval(value);
  const t = cephes.stdtri(count - 1, 1 - tail);
  const critical = t + (SKEWNESS * (2 * t * t + 1)) / (6 * Math.sqrt(count));
  const margin = (critical * deviation) / Math.sqrt(count);
  return { value, low: value - margin, high: value + margin };
}

/**
 * For the mean of `seeds`, which also varies with the training runs of `samples`. The margins of the t intervals over
 * each unit add in quadrature. Each holds the residual variance, which errs on the wide side.
 */
function crossedInterval(seeds: Float64Array, samples: readonly Sample[], tail = TAIL): Interval {
  const overSeeds = tInterval(seeds, tail);
  const trained = samples.map(runsOf).filter(({ length }) => length > 1);
  if (trained.length === 0) return overSeeds;
  const parts = [overSeeds, ...trained.map((runs) => tInterval(Float64Array.from(runs, mean), tail))];
  const margin = Math.hypot(...parts.map(({ value, high }) => (high === null ? NaN : high - value)));
  const { value } = overSeeds;
  return Number.isNaN(margin) ? noInterval(value) : { value, low: value - margin, high: value + margin };
}

const intervalOfMean = (sample: Sample, tail = TAIL): Interval => crossedInterval(bySeed(sample), [sample], tail);

/** The Clopper–Pearson interval for a share of so many trials. The share need not be a whole number of them. */
function binomialInterval(share: number, trials: number): { low: number; high: number } {
  // Under a twentieth of a success the end is below 1e-30, and computing it may underflow.
  const low = (part: number): number =>
    part * trials > 0.05 ? cephes.incbi(part * trials, (1 - part) * trials + 1, TAIL) : 0;
  return { low: low(share), high: 1 - low(1 - share) };
}

/**
 * Fits an interval to scores that cannot be negative. A mean near zero goes with a long upper tail, so the upper end is
 * taken on the log scale, as far as `ceiling`.
 */
function nonNegative({ value, low, high }: Interval, ceiling: number): Interval {
  if (low === null || high === null) return noInterval(value);
  const onLogScale = value > 0 ? value * Math.exp(high / value - 1) : ceiling;
  return { value, low: Math.max(0, low), high: Math.max(high, Math.min(onLogScale, ceiling)) };
}

/** For scores from zero to about `ceiling`, as are the next two. */
export function meanInterval(sample: Sample, ceiling: number): Interval {
  return nonNegative(intervalOfMean(sample), ceiling);
}

/** Its standard error is that of the winsorized mean over the share that is kept (Tukey–McLaughlin). */
export function interquartileMeanInterval(sample: Sample, ceiling: number): Interval {
  const scores = pooled(sample);
  const value = interquartileMean(scores);
  const sorted = Float64Array.from(scores.flatMap((row) => [...row])).sort();
  // Few seeds leave the quartiles themselves in doubt, so scores are pulled in only to the quartiles' outer bounds.
  const cut = Math.floor(sorted.length * binomialInterval(0.25, fewestUnits(sample)).low);
  const [least, most] = [sorted[cut], sorted[sorted.length - 1 - cut]];
  const winsorized = intervalOfMean(mapScores(sample, (score) => Math.min(most, Math.max(least, score))));
  if (winsorized.high === null) return noInterval(value);
  // The quarters are rounded down. Four copies of the scores divide exactly, and so show the bias of that.
  const bias = Math.abs(value - interquartileMean([...scores, ...scores, ...scores, ...scores]));
  const margin = 2 * (winsorized.high - winsorized.value) + bias;
  return nonNegative({ value, low: value - margin, high: value + margin }, ceiling);
}

/** The interval of the sign test, which holds for any distribution. It takes six values. */
function orderStatisticInterval(values: Float64Array): Interval {
  const sorted = values.slice().sort();
  const value = quantile(sorted, 0.5);
  const rank = sorted.findIndex((_, below) => cephes.bdtr(below, sorted.length, 0.5) > TAIL) - 1;
  return rank < 0 ? noInterval(value) : { value, low: sorted[rank], high: sorted[sorted.length - 1 - rank] };
}

/** Over several scenarios, the ends are the medians of the ends of the scenarios' means. */
export function medianInterval(sample: Sample, ceiling: number): Interval {
  const [runs, scores] = [runsOf(sample), pooled(sample)];
  // The sign test needs independent values, which missions that share a run or a seed are not.
  if (scores.length === 1) return runs.length > 1 ? noInterval(median(scores)) : orderStatisticInterval(scores[0]);
  if (scores.length === 2) return meanInterval(sample, ceiling);
  // An end is right if those of the nearer half of the scenarios are, so these share the risk (Bonferroni).
  const tail = TAIL / (Math.floor(scores.length / 2) + 1);
  const means = scores.map((_, scenario) => {
    const own = runs.map((run) => [run[scenario]]);
    return nonNegative(intervalOfMean(own, tail), ceiling);
  });
  const low = median([Float64Array.from(means, (each) => each.low ?? 0)]);
  const high = median([Float64Array.from(means, (each) => each.high ?? Infinity)]);
  return Number.isFinite(high) ? { value: median(scores), low, high } : noInterval(median(scores));
}

/** For the mean of `ours` less `theirs`, paired by scenario and seed. Training runs are not paired. */
export function differenceInterval(ours: Sample, theirs: Sample): Interval {
  const rivals = runsOf(theirs);
  const rival = (scenario: number, seed: number): number =>
    rivals.reduce((total, scores) => total + scores[scenario][seed], 0) / rivals.length;
  const leads = mapScores(ours, (score, scenario, seed) => score - rival(scenario, seed));
  return crossedInterval(bySeed(leads), [ours, theirs]);
}

/** For the mean change of one entry's scores from `before` to `now`, paired by training run, scenario and seed. */
export const changeInterval = (now: readonly Scores[], before: readonly Scores[]): Interval =>
  intervalOfMean(now.map((rows, run) => rows.map((row, i) => row.map((score, seed) => score - before[run][i][seed]))));

/**
 * For our mean over the baseline's mean, averaged over scenarios. The ratios are linearized (the delta method), so that
 * the baseline's own luck counts, paired by seed. Null if the baseline scored nothing on some scenario.
 */
export function shareInterval(ours: Sample, baseline: Scores): Interval | null {
  const means = baseline.map((row) => mean([row]));
  if (means.includes(0)) return null;
  const shares = pooled(ours).map((row, scenario) => mean([row]) / means[scenario]);
  const { low, high } = intervalOfMean(
    mapScores(ours, (score, i, seed) => shares[i] + (score - shares[i] * baseline[i][seed]) / means[i]),
  );
  return nonNegative({ value: mean([Float64Array.from(shares)]), low, high }, 1);
}

/**
 * Counts each seed as one trial, or each training run if those are fewer. For any two distributions the Mann–Whitney
 * statistic varies no more than that, and the interval keeps a width where one policy has won every pair.
 */
export function improvementInterval(ours: Sample, theirs: Sample): Interval {
  const value = probabilityOfImprovement(pooled(ours), pooled(theirs));
  const trials = fewestUnits(ours, theirs);
  return trials < MIN_UNITS ? noInterval(value) : { value, ...binomialInterval(value, trials) };
}
