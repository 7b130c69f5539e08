import type { CaricEnv } from '../../envs/caric-env.js';
import { SEEDS } from '../../scenarios/model/seeds.js';

/** All that never changes in an environment: the agents and the spaces. */
export function describeEnv(env: CaricEnv): object {
  return {
    possibleAgents: env.possibleAgents,
    observationSpace: env.observationSpace(),
    actionSpace: env.actionSpace(),
    stateSpace: env.stateSpace,
    trainingSeeds: SEEDS.train,
    stepS: env.settings.stepS,
  };
}
