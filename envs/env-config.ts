import { withRules, type Scenario } from '../scenarios/model/scenario.js';
import { InputError } from '../src/core/errors.js';
import type { Scene } from '../src/mission/scene.js';
import type { Policy } from '../src/protocol/policy.js';
import { PROFILES, type Profile } from '../src/protocol/specs.js';
import { resolveAgentConfig, type AgentConfig } from './node/agent-config.js';
import type { EnvOptions } from './options.js';
import { resolveTerms } from './rewards/accumulator.js';
import type { RewardTerm } from './rewards/term.js';
import { checkCount, checkOneOf, checkPositive, shown } from './spaces/space.js';

/** An environment's options, checked and with their defaults filled in. */
export interface ResolvedEnvConfig {
  readonly agentConfig: AgentConfig;
  readonly terms: readonly RewardTerm[];
  readonly profile: Profile;
  readonly maxSteps: number;
  /** The names of all drones, and of those that are agents, in fleet order. */
  readonly fleet: readonly string[];
  readonly agents: readonly string[];
  readonly policy: Policy | undefined;
  scene(seed: number): Scene;
}

const namesOf = (scene: Scene): string[] => scene.fleet.map(({ name }) => name);

function resolveAgents({ agents, policy }: EnvOptions, fleet: string[]): string[] {
  if (policy !== undefined && typeof policy?.drone !== 'function') {
    throw new InputError(`policy must be a Policy, an object with a drone() method, but is ${shown(policy)}.`);
  }
  if (policy?.station != null && typeof policy.station !== 'function') {
    throw new InputError(`policy: station must be a method, or left out, but is ${shown(policy.station)}.`);
  }
  if (agents === undefined) return fleet;
  if (!Array.isArray(agents)) throw new InputError(`agents must be a list of drone names, but is ${shown(agents)}.`);
  for (const agent of agents) checkOneOf(agent, fleet, 'Each of agents');
  const others = fleet.filter((name) => !agents.includes(name));
  if (others.length > 0 && !policy) throw new InputError(`Nothing flies ${others.join(', ')}. Give a policy as well.`);
  return fleet.filter((name) => agents.includes(name));
}

export function resolveEnvConfig(options: EnvOptions, loaded: Scenario): ResolvedEnvConfig {
  const scenario = withRules(loaded, { physics: options.physics, disturbances: options.disturbances });
  const design = resolveAgentConfig(options);
  const { profile = 'standard', maxSteps, budgetS, trigger, policy } = options;
  checkOneOf(profile, PROFILES, 'profile');
  if (maxSteps !== undefined) checkCount(maxSteps, 1, 'maxSteps');
  if (budgetS !== undefined) checkPositive(budgetS, 'budgetS');
  if (trigger !== undefined) checkOneOf(trigger, ['auto', 'manual'], 'trigger');

  const adjusted = (scene: Scene): Scene => {
    if (budgetS === undefined && trigger === undefined) return scene;
    const rules = { ...scene.rules, trigger: trigger ?? scene.rules.trigger };
    return { ...scene, budgetS: budgetS ?? scene.budgetS, rules };
  };
  const first = scenario.scene(0);
  const fleet = namesOf(first);
  const fixed = scenario.generated ? undefined : adjusted(first);
  return {
    agentConfig: design,
    terms: resolveTerms(options.reward),
    profile,
    maxSteps: maxSteps ?? Infinity,
    fleet,
    agents: Object.freeze(resolveAgents(options, fleet)),
    policy,
    scene(seed) {
      const scene = fixed ?? adjusted(scenario.scene(seed));
      if (namesOf(scene).join() !== fleet.join()) {
        throw new InputError(`The scenario "${scenario.name}" has other drones for seed ${seed}. Keep one fleet.`);
      }
      return scene;
    },
  };
}
