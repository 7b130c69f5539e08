import { bestOfFive, interquartileMean, mean, median, probabilityOfImprovement } from '../stats/aggregates.js';
import type { Scores } from '../stats/aggregates.js';
import { bootstrap } from '../stats/bootstrap.js';
import type { MissionResult } from './mission-result.js';
import type { Aggregates, Comparison, Leaderboard, Standing, Summary } from './results.js';

/** One policy's missions: a row for each scenario, in the order of the seeds. */
interface Entrant {
  readonly policy: string;
  readonly rows: readonly MissionResult[][];
}

const scoresOf = ({ rows }: Entrant, field: 'q' | 'reachableShare' = 'q'): Scores =>
  rows.map((row) => Float64Array.from(row, (mission) => mission[field]));

const aggregates = (scores: Scores): Aggregates => ({
  mean: bootstrap(mean, scores),
  median: bootstrap(median, scores),
  iqm: bootstrap(interquartileMean, scores),
});

function standing(entrant: Entrant): Standing {
  const missions = entrant.rows.flat();
  return {
    policy: entrant.policy,
    missions: missions.length,
    failed: missions.filter((mission) => mission.status === 'failed').length,
    crashes: missions.reduce((total, mission) => total + (mission.metrics?.crashes ?? 0), 0),
    q: aggregates(scoresOf(entrant)),
    reachableShare: aggregates(scoresOf(entrant, 'reachableShare')),
    bestOfFive: bestOfFive(scoresOf(entrant)),
  };
}

function comparison(entrant: Entrant, rival: Entrant): Comparison {
  const ours = scoresOf(entrant);
  const theirs = scoresOf(rival);
  const differences = ours.map((row, scenario) => row.map((q, seed) => q - theirs[scenario][seed]));
  return {
    policy: entrant.policy,
    versus: rival.policy,
    difference: bootstrap(mean, differences),
    probabilityOfImprovement: bootstrap(probabilityOfImprovement, ours, theirs),
  };
}

function leaderboard(entrants: readonly Entrant[]): Leaderboard {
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
    overall,
    scenarios: scenarios.map((scenario) => ({ scenario, ...(scenarios.length === 1 ? overall : over([scenario])) })),
  };
}
