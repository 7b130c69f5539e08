import { Random } from '../../src/core/random.js';
import { quantile, type Scores } from './aggregates.js';

const RESAMPLES = 5000;
/** Each side of a 95% interval. */
const TAIL = 0.025;

export interface Interval {
  readonly value: number;
  readonly low: number | null;
  readonly high: number | null;
}

/**
 * A statistic with its 95% percentile interval, by the stratified bootstrap: seeds are redrawn within each scenario,
 * and independently for each sample. For a paired statistic, pass the differences as one sample.
 */
export function bootstrap(statistic: (...samples: Scores[]) => number, ...samples: Scores[]): Interval {
  const value = statistic(...samples);
  // One seed shows nothing of the spread, and an interval of no width would claim certainty.
  if (samples[0][0].length < 2) return { value, low: null, high: null };

  // A stream of its own for each interval: adding a policy to a sweep leaves the others' intervals as they were.
  const random = new Random(0, 'bootstrap');
  const resamples = samples.map((scores) => scores.map((row) => row.slice()));
  const values = new Float64Array(RESAMPLES);
  for (let draw = 0; draw < RESAMPLES; draw++) {
    samples.forEach((scores, sample) =>
      scores.forEach((row, scenario) => {
        const drawn = resamples[sample][scenario];
        for (let i = 0; i < row.length; i++) drawn[i] = row[random.int(row.length)];
      }),
    );
    values[draw] = statistic(...resamples);
  }
  values.sort();
  return { value, low: quantile(values, TAIL), high: quantile(values, 1 - TAIL) };
}
