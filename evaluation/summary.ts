import { bestOfFive, mean, type Scores } from './stats/aggregates.js';
import {
  differenceInterval,
  improvementInterval,
  interquartileMeanInterval,
  meanInterval,
  medianInterval,
} from './stats/intervals.js';
import type { MissionResult } from './mission-result.js';
import {
  INTERVAL_METHOD,
  type Aggregates,
  type Comparison,
  type Leaderboard,
  type Standing,
  type Summary,
} from './results.js';

/** One policy's missions: a row for each scenario, in the order of the seeds. */
interface PolicyMissions {
  readonly policy: string;
  readonly rows: readonly MissionResult[][];
}

const scoresOf = ({ rows }: PolicyMissions, field: 'q' | 'reachableShare' = 'q'): Scores =>
  rows.map((row) => Float64Array.from(row, (mission) => mission[field]));

const aggregates = (scores: Scores, ceiling: number): Aggregates => ({
  mean: meanInterval(scores, ceiling),
  median: medianInterval(scores, ceiling),
  iqm: interquartileMeanInterval(scores, ceiling),
});

function standing(entrant: PolicyMissions): Standing {
  const missions = entrant.rows.flat();
  const reachableQ = missions.reduce((most, { metrics }) => Math.max(most, metrics?.reachableQ ?? 0), 0);
  return {
    policy: entrant.policy,
    missions: missions.length,
    failed: missions.filter((mission) => mission.status === 'failed').length,
    crashes: missions.reduce((total, mission) => total + (mission.metrics?.crashes ?? 0), 0),
    q: aggregates(scoresOf(entrant), reachableQ),
    reachableShare: aggregates(scoresOf(entrant, 'reachableShare'), 1),
    bestOfFive: bestOfFive(scoresOf(entrant)),
  };
}

function comparison(entrant: PolicyMissions, rival: PolicyMissions): Comparison {
  const ours = scoresOf(entrant);
  const theirs = scoresOf(rival);
  return {
    policy: entrant.policy,
    versus: rival.policy,
    difference: differenceInterval(ours, theirs),
    probabilityOfImprovement: improvementInterval(ours, theirs),
  };
}

function leaderboard(entrants: readonly PolicyMissions[]): Leaderboard {
  const ranked = entrants.toSorted((a, b) => mean(scoresOf(b)) - mean(scoresOf(a)));
  return {
    standings: ranked.map(standing),
    comparisons: ranked.flatMap((entrant, rank) => ranked.slice(rank + 1).map((rival) => comparison(entrant, rival))),
  };
}

/** The statistics of a whole sweep, in which every policy flew every scenario on the same seeds, in the same order. */
export function summarize(missions: readonly MissionResult[]): Summary {
  const policies = [...new Set(missions.map((mission) => mission.policy))];
  const scenarios = [...new Set(missions.map((mission) => mission.scenario))];
  const over = (names: readonly string[]): Leaderboard =>
    leaderboard(
      policies.map((policy) => ({
        policy,
        rows: names.map((name) => missions.filter((mission) => mission.policy === policy && mission.scenario === name)),
      })),
    );
  const overall = over(scenarios);
  return {
    intervalMethod: INTERVAL_METHOD,
    overall,
    scenarios: scenarios.map((scenario) => ({ scenario, ...(scenarios.length === 1 ? overall : over([scenario])) })),
  };
}
