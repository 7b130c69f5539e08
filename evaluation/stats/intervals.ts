// 95% confidence intervals that hold their level at few seeds. The unit of sampling is the seed: scenarios that share
// one are not independent, so each seed gives one value, made from all its scenarios.
import { createRequire } from 'node:module';
import { interquartileMean, mean, median, probabilityOfImprovement, quantile, type Scores } from './aggregates.js';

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

/** Each seed's mean over the scenarios. */
const bySeed = (scores: Scores): Float64Array =>
  scores[0].map((_, seed) => scores.reduce((total, row) => total + row[seed], 0) / scores.length);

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

/** The Clopper–Pearson interval for a share of so many trials. The share need not be a whole number of them. */
function binomialInterval(share: number, trials: number): { low: number; high: number } {
  const low = (part: number): number => (part > 0 ? cephes.incbi(part * trials, (1 - part) * trials + 1, TAIL) : 0);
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
export function meanInterval(scores: Scores, ceiling: number): Interval {
  return nonNegative(tInterval(bySeed(scores)), ceiling);
}

/** Its standard error is that of the winsorized mean over the share that is kept (Tukey–McLaughlin). */
export function interquartileMeanInterval(scores: Scores, ceiling: number): Interval {
  const value = interquartileMean(scores);
  const sorted = Float64Array.from(scores.flatMap((row) => [...row])).sort();
  // Few seeds leave the quartiles themselves in doubt, so scores are pulled in only to the quartiles' outer bounds.
  const cut = Math.floor(sorted.length * binomialInterval(0.25, scores[0].length).low);
  const [least, most] = [sorted[cut], sorted[sorted.length - 1 - cut]];
  const winsorized = tInterval(bySeed(scores.map((row) => row.map((score) => Math.min(most, Math.max(least, score))))));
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
export function medianInterval(scores: Scores, ceiling: number): Interval {
  if (scores.length === 1) return orderStatisticInterval(scores[0]);
  if (scores.length === 2) return meanInterval(scores, ceiling);
  // An end is right if those of the nearer half of the scenarios are, so these share the risk (Bonferroni).
  const tail = TAIL / (Math.floor(scores.length / 2) + 1);
  const means = scores.map((row) => nonNegative(tInterval(row, tail), ceiling));
  const low = median([Float64Array.from(means, (each) => each.low ?? 0)]);
  const high = median([Float64Array.from(means, (each) => each.high ?? Infinity)]);
  return Number.isFinite(high) ? { value: median(scores), low, high } : noInterval(median(scores));
}

/** For the mean of `ours` less `theirs`, paired by scenario and seed. */
export function differenceInterval(ours: Scores, theirs: Scores): Interval {
  return tInterval(bySeed(ours.map((row, scenario) => row.map((score, seed) => score - theirs[scenario][seed]))));
}

/**
 * Counts each seed as one trial. For any two distributions the Mann–Whitney statistic varies no more than that,
 * and the interval keeps a width where one policy has won every pair.
 */
export function improvementInterval(ours: Scores, theirs: Scores): Interval {
  const value = probabilityOfImprovement(ours, theirs);
  const seeds = ours[0].length;
  return seeds < MIN_UNITS ? noInterval(value) : { value, ...binomialInterval(value, seeds) };
}
