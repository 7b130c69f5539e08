// The numbers behind the charts. A failed mission counts as zero throughout, as it does on the leaderboard.
import { conditionText, type Condition } from '../../../evaluation/condition.js';
import type { ScoreLoss, MissionResult } from '../../../evaluation/mission-result.js';
import type { ConditionSummary, Estimate, Results } from '../../../evaluation/results.js';
import { mean, quantile } from '../../../evaluation/stats/aggregates.js';

export const meanOf = (values: readonly number[]): number => mean([Float64Array.from(values)]);

export interface TimeSample {
  readonly timeS: number;
  readonly mean: number;
  readonly lowerQuartile: number;
  readonly upperQuartile: number;
  readonly meanCaptured: number;
}

/** A mission that ends early keeps its last value. Generated scenes differ in budget, and so may differ in step. */
export function qOverTime(missions: readonly MissionResult[]): TimeSample[] {
  const curves = missions.map((mission) => mission.metrics?.qOverTime);
  const flown = curves.filter((curve) => curve !== undefined);
  if (flown.length === 0) return [];
  const stepS = flown.reduce((least, curve) => Math.min(least, curve.stepS), Infinity);
  const endS = flown.reduce((most, curve) => Math.max(most, (curve.delivered.length - 1) * curve.stepS), 0);
  const samples = Math.ceil(endS / stepS - 1e-9) + 1;
  return Array.from({ length: samples }, (_, i) => {
    const timeS = i * stepS;
    const valuesOf = (field: 'delivered' | 'captured'): number[] =>
      curves.map((curve) => {
        if (!curve) return 0;
        return curve[field][Math.min(curve[field].length - 1, Math.floor(timeS / curve.stepS + 1e-9))];
      });
    const sorted = Float64Array.from(valuesOf('delivered')).sort();
    return {
      timeS,
      mean: mean([sorted]),
      lowerQuartile: quantile(sorted, 0.25),
      upperQuartile: quantile(sorted, 0.75),
      meanCaptured: meanOf(valuesOf('captured')),
    };
  });
}

export type ScoreCategory = keyof ScoreLoss | 'scored' | 'failed';

/** The mean share of the reachable Q that falls in a category. */
export function shareOf(missions: readonly MissionResult[], category: ScoreCategory): number {
  return meanOf(
    missions.map(({ metrics, reachableShare }) => {
      if (!metrics || category === 'failed') return Number(!metrics && category === 'failed');
      if (category === 'scored') return reachableShare;
      return metrics.reachableQ > 0 ? metrics.loss[category] / metrics.reachableQ : 0;
    }),
  );
}

export interface SeedTotal {
  readonly policy: string;
  readonly run?: number;
  readonly seed: number;
  readonly q: number;
  readonly failed: boolean;
}

/** For each policy, training run and seed, Q summed over the missions given. */
export function totalsBySeed(missions: readonly MissionResult[]): SeedTotal[] {
  const totals = new Map<string, SeedTotal>();
  for (const { policy, run, seed, q, status } of missions) {
    const key = `${seed} ${run} ${policy}`;
    const before = totals.get(key) ?? { q: 0, failed: false };
    totals.set(key, { policy, run, seed, q: before.q + q, failed: before.failed || status === 'failed' });
  }
  return [...totals.values()];
}

/** From zero to the largest value, so that charts of one kind can share an axis. */
export const domainOf = (values: readonly number[]): [number, number] => [
  0,
  values.reduce((most, value) => Math.max(most, value), 1),
];

/** One policy's mean Q under one condition. */
export interface StudyPoint extends Estimate {
  readonly policy: string;
  readonly condition: Condition;
  /** The value along the axis, and the rest of the condition as text. */
  readonly varied: unknown;
  readonly rest: string;
  /** The change from the first condition. */
  readonly effect?: Estimate;
}

export const studyPoints = (conditions: readonly ConditionSummary[], key: string): StudyPoint[] =>
  conditions.flatMap(({ condition, standings, effects }) => {
    const { [key]: varied, ...others } = condition;
    return standings.map(({ policy, q }) => {
      const effect = effects.find((each) => each.policy === policy)?.difference;
      return { ...q.mean, policy, condition, varied, rest: conditionText(others), effect };
    });
  });

/** Numbers that span this factor would crowd at the start of a linear axis. */
const LOG_SPAN = 100;

export function axisKindOf(values: readonly unknown[]): 'linear' | 'log' | 'point' {
  if (!values.every((value) => typeof value === 'number')) return 'point';
  const least = Math.min(...values);
  return least > 0 && Math.max(...values) >= LOG_SPAN * least ? 'log' : 'linear';
}

/** The scenarios' names. In a study, each is named once and without its conditions. */
export function baseScenarios({ missions }: Results): string[] {
  const names = missions.map(({ scenario, condition }) =>
    condition ? scenario.replace(` with ${conditionText(condition)}`, '') : scenario,
  );
  return [...new Set(names)];
}
