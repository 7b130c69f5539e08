import type { CaricEnv } from '../../envs/caric-env.js';
import type { AgentConfig } from '../../envs/node/agent-config.js';
import { featureNamesOf } from '../../envs/node/feature-names.js';
import type { TaskName } from '../../envs/node/tasks.js';
import { SEEDS } from '../../scenarios/model/seeds.js';

/** What one drone observes and does. A task's observations are flat unless the client is told otherwise. */
export const describeDrone = ({ builders, observationSpace, actionSpace }: AgentConfig, task?: TaskName): object => ({
  task,
  observationSpace,
  featureNames: featureNamesOf(builders, observationSpace),
  actionSpace,
});

/** All that never changes in an environment: the agents and the spaces. */
export const describeEnv = (env: CaricEnv, task?: TaskName): object => ({
  ...describeDrone(env.config.agentConfig, task),
  possibleAgents: env.possibleAgents,
  rewardTerms: env.rewardTerms,
  stateSpace: env.stateSpace,
  trainingSeeds: SEEDS.train,
  stepS: env.settings.stepS,
});
