import { groupBy } from './entries.js';
import { bestOfFive, mean, pooled, type Scores } from './stats/aggregates.js';
import {
  changeInterval,
  differenceInterval,
  improvementInterval,
  interquartileMeanInterval,
  meanInterval,
  medianInterval,
  shareInterval,
} from './stats/intervals.js';
import { boundsOf, within, type Bounds } from './stats/bounds.js';
import type { MissionResult } from './mission-result.js';
import {
  INTERVAL_METHOD,
  type Aggregates,
  type Comparison,
  type ConditionSummary,
  type Estimate,
  type Leaderboard,
  type Shares,
  type Standing,
  type Summary,
} from './results.js';

/** One entry's missions: for each training run a row for each scenario, in the order of the seeds. */
interface PolicyMissions {
  readonly policy: string;
  readonly runs: readonly MissionResult[][][];
}

const entrantsOf = (missions: readonly MissionResult[]): PolicyMissions[] =>
  groupBy(missions, ({ policy }) => policy).map((own) => ({
    policy: own[0].policy,
    runs: groupBy(own, ({ run }) => run).map((flown) => groupBy(flown, ({ scenario }) => scenario)),
  }));

const scoresOf = ({ runs }: PolicyMissions, field: 'q' | 'reachableShare' = 'q'): Scores[] =>
  runs.map((rows) => rows.map((row) => Float64Array.from(row, (mission) => mission[field])));

const aggregates = (scores: readonly Scores[], ceiling: number, most: number, mostMean = most): Aggregates => ({
  mean: within(meanInterval(scores, ceiling), 0, mostMean),
  median: within(medianInterval(scores, ceiling), 0, most),
  iqm: within(interquartileMeanInterval(scores, ceiling), 0, most),
});

function standing(entrant: PolicyMissions, bounds: Bounds): Standing {
  const missions = entrant.runs.flat(2);
  const runs = scoresOf(entrant);
  const bests = runs.map(bestOfFive).filter((best) => best !== null);
  const reachableQ = missions.reduce((most, { metrics }) => Math.max(most, metrics?.reachableQ ?? 0), 0);
  return {
    policy: entrant.policy,
    ...(missions[0].heldToTask !== undefined && { heldToTask: missions.every(({ heldToTask }) => heldToTask) }),
    missions: missions.length,
    failed: missions.filter((mission) => mission.status === 'failed').length,
    crashes: missions.reduce((total, mission) => total + (mission.metrics?.crashes ?? 0), 0),
    q: aggregates(runs, reachableQ, bounds.q, bounds.meanQ),
    reachableShare: aggregates(scoresOf(entrant, 'reachableShare'), 1, bounds.share),
    bestOfFive: bests.length > 0 ? mean([Float64Array.from(bests)]) : null,
    ...(runs.length > 1 && { runMeans: runs.map(mean) }),
  };
}

function comparison(entrant: PolicyMissions, rival: PolicyMissions, { meanQ }: Bounds): Comparison {
  const ours = scoresOf(entrant);
  const theirs = scoresOf(rival);
  return {
    policy: entrant.policy,
    versus: rival.policy,
    difference: within(differenceInterval(ours, theirs), -meanQ, meanQ),
    probabilityOfImprovement: improvementInterval(ours, theirs),
  };
}

function leaderboard(missions: readonly MissionResult[]): Leaderboard {
  const ranked = entrantsOf(missions).toSorted((a, b) => mean(pooled(scoresOf(b))) - mean(pooled(scoresOf(a))));
  const bounds = boundsOf(missions);
  return {
    standings: ranked.map((entrant) => standing(entrant, bounds)),
    comparisons: ranked.flatMap((entrant, rank) =>
      ranked.slice(rank + 1).map((rival) => comparison(entrant, rival, bounds)),
    ),
  };
}

function conditionSummaries(missions: readonly MissionResult[]): ConditionSummary[] {
  const groups = groupBy(missions, ({ condition }) => JSON.stringify(condition));
  const first = entrantsOf(groups[0]);
  return groups.map((own, i) => {
    const effectOn = (entrant: PolicyMissions, place: number): ConditionSummary['effects'][number] => {
      const difference = changeInterval(scoresOf(entrant), scoresOf(first[place]));
      return {
        policy: entrant.policy,
        difference: within(difference, -boundsOf(groups[0]).meanQ, boundsOf(own).meanQ),
      };
    };
    return {
      condition: own[0].condition ?? {},
      ...leaderboard(own),
      effects: i === 0 ? [] : entrantsOf(own).map(effectOn),
    };
  });
}

/** The statistics of a whole sweep, in which every policy flew every scenario on the same seeds, in the same order. */
export function summarize(missions: readonly MissionResult[]): Summary {
  const overall = leaderboard(missions);
  const scenarios = groupBy(missions, ({ scenario }) => scenario);
  return {
    intervalMethod: INTERVAL_METHOD,
    overall,
    scenarios: scenarios.map((own) => ({
      scenario: own[0].scenario,
      ...(scenarios.length === 1 ? overall : leaderboard(own)),
    })),
    ...(missions[0].condition && { conditions: conditionSummaries(missions) }),
  };
}

/** A share's interval is linearized, and so may rule out 100% where the paired difference does not. It is then widened. */
function agreeing(share: Estimate | null, { low, high }: Estimate): Estimate | null {
  if (share?.low == null || share.high === null || low === null || high === null || low > 0 || high < 0) return share;
  return { value: share.value, low: Math.min(1, share.low), high: Math.max(1, share.high) };
}

/** Each other entry's mean Q as a share of that of `baseline`, on each scenario and as the mean of those shares. */
export function sharesOf(missions: readonly MissionResult[], baseline: string): Shares {
  const [theirs] = scoresOf(entrantsOf(missions.filter(({ policy }) => policy === baseline))[0]);
  const standings = entrantsOf(missions.filter(({ policy }) => policy !== baseline)).map((entrant) => {
    const runs = scoresOf(entrant);
    const scenarios = theirs.map((row, i) => {
      const ours = runs.map((scores) => [scores[i]]);
      return agreeing(shareInterval(ours, [row]), differenceInterval(ours, [[row]]));
    });
    const aggregate = scenarios.length === 1 ? scenarios[0] : shareInterval(runs, theirs);
    return { policy: entrant.policy, aggregate, scenarios };
  });
  return { baseline, standings: standings.sort((a, b) => (b.aggregate?.value ?? 0) - (a.aggregate?.value ?? 0)) };
}
