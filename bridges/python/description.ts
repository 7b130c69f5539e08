import type { CaricEnv } from '../../envs/caric-env.js';
import { featureNamesOf } from '../../envs/node/feature-names.js';
import { SEEDS } from '../../scenarios/model/seeds.js';

/** All that never changes in an environment: the agents and the spaces. */
export function describeEnv(env: CaricEnv): object {
  const { builders, observationSpace } = env.config.agentConfig;
  return {
    possibleAgents: env.possibleAgents,
    observationSpace,
    featureNames: featureNamesOf(builders, observationSpace),
    actionSpace: env.actionSpace(),
    stateSpace: env.stateSpace,
    trainingSeeds: SEEDS.train,
    stepS: env.settings.stepS,
  };
}
