// A study flies every scenario under each condition. In the results, each such pair is a scenario of its own.
import { z } from 'zod';
import { physicsOf } from '../src/mission/rules.js';
import { conditionsOf, conditionText } from './condition.js';
import type { EvaluationPlan, PlannedScenario } from './plan.js';
import { dronePart, settingUnder } from './under-condition.js';

const isUnique = (values: readonly unknown[]): boolean =>
  new Set(values.map((value) => JSON.stringify(value))).size === values.length;

export const variationsSchema = z.record(
  z.string(),
  z.array(z.json()).min(1).refine(isUnique, 'has a value twice. Give each once.'),
);

/** What a plan flies: its scenarios, each under all its conditions in turn. */
export function flownScenarios(plan: EvaluationPlan): readonly PlannedScenario[] {
  const { vary, scenarios, seeds } = plan;
  if (!vary) return scenarios;
  return scenarios.flatMap((base) =>
    conditionsOf(vary).map((condition) => {
      const setting = settingUnder(base.loaded, base.options, condition);
      return {
        ...base,
        ...setting,
        condition,
        name: `${base.name} with ${conditionText(condition)}`,
        byName: base.byName && setting.scenario.hash === base.scenario.hash,
        physics: physicsOf(setting.scenario.scene(seeds[0])),
      };
    }),
  );
}

/** A condition that changes only an actor's observations or actions leaves a planner as it is. */
export function studyNotices({ vary, policies }: EvaluationPlan): string[] {
  const keys = Object.keys(dronePart(vary) ?? {});
  const planners = new Set(policies.filter(({ isActor }) => !isActor).map(({ name }) => name));
  if (keys.length === 0) return [];
  return [...planners].map((name) => `${name} reads the sensors itself, so ${keys.join(' and ')} cannot affect it.`);
}
