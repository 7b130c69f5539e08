// The statistics of Agarwal et al., "Deep Reinforcement Learning at the Edge of the Statistical Precipice" (2021),
// as its library rliable defines them.

/** One row for each scenario, one column for each seed. */
export type Scores = readonly Float64Array[];

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
const average = (values: Float64Array): number => sum(values) / values.length;

/** Interpolates linearly between ranks, as NumPy does. */
export function quantile(sorted: Float64Array, share: number): number {
  const rank = share * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return below + (sorted[Math.ceil(rank)] - below) * (rank % 1);
}

export const mean = (scores: Scores): number => average(Float64Array.from(scores, average));

/** The median of the scenarios' means. For one scenario that would repeat the mean, so it is the missions' median. */
export function median(scores: Scores): number {
  const values = scores.length === 1 ? scores[0].slice() : Float64Array.from(scores, average);
  return quantile(values.sort(), 0.5);
}

/** The mean of all missions but the best quarter and the worst quarter, each rounded down. */
export function interquartileMean(scores: Scores): number {
  const seeds = scores[0].length;
  const all = new Float64Array(scores.length * seeds);
  scores.forEach((row, i) => all.set(row, i * seeds));
  const cut = Math.floor(all.length / 4);
  return average(all.sort().subarray(cut, all.length - cut));
}

/** The Mann–Whitney statistic over the number of pairs. A tie counts half. */
function shareOfPairsWon(ours: Float64Array, theirs: Float64Array): number {
  const rivals = theirs.slice().sort();
  let beaten = 0;
  let beatenOrTied = 0;
  let wins = 0;
  for (const value of ours.slice().sort()) {
    while (beaten < rivals.length && rivals[beaten] < value) beaten++;
    while (beatenOrTied < rivals.length && rivals[beatenOrTied] <= value) beatenOrTied++;
    wins += (beaten + beatenOrTied) / 2;
  }
  return wins / (ours.length * theirs.length);
}

/** The chance that a mission of ours outscores one of theirs, on a scenario drawn at random. */
export function probabilityOfImprovement(ours: Scores, theirs: Scores): number {
  return average(Float64Array.from(ours, (row, i) => shareOfPairsWon(row, theirs[i])));
}

const COMPETITION_TRIES = 5;

/** CARIC's ranking: the best of five tries on each scenario, summed. Only the first five seeds count. */
export function bestOfFive(scores: Scores): number | null {
  if (scores[0].length < COMPETITION_TRIES) return null;
  return sum(Float64Array.from(scores, (row) => Math.max(...row.subarray(0, COMPETITION_TRIES))));
}

/** The scores of one policy, or those of each training run of one method. All runs have flown the same missions. */
export type Sample = Scores | readonly Scores[];

export const runsOf = (sample: Sample): readonly Scores[] =>
  sample[0] instanceof Float64Array ? [sample as Scores] : (sample as readonly Scores[]);

/** A row for each scenario, with the missions of all runs. */
export function pooled(sample: Sample): Scores {
  const runs = runsOf(sample);
  return runs[0].map((_, scenario) => Float64Array.from(runs.flatMap((scores) => [...scores[scenario]])));
}
