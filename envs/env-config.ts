import { heldFor, randomized } from '../scenarios/model/distribution.js';
import { LIMITS } from '../files/limits.js';
import { withBudget, withRules, type Scenario } from '../scenarios/model/scenario.js';
import { InputError } from '../src/core/errors.js';
import type { Scene } from '../src/mission/scene.js';
import type { Policy } from '../src/protocol/policy.js';
import { PROFILES, type Profile } from '../src/protocol/specs.js';
import type { EpisodeOptions } from './env.js';
import { isHeldToTask } from './node/actor-policy.js';
import { resolveAgentConfig, type AgentConfig } from './node/agent-config.js';
import { keepsToTask } from './node/same-options.js';
import { withChanges } from './node/tasks.js';
import { holdsCode, type EnvOptions } from './options.js';
import { resolveTerms } from './rewards/accumulator.js';
import type { RewardTerm } from './rewards/terms.js';
import { checkCount, checkOneOf, checkPositive, isRecord, shown } from './spaces/space.js';
import { filledTaskIdentity } from './task-identity.js';
import type { TaskLabel } from './task-label.js';

/** An environment's options, checked and with their defaults filled in. */
export interface ResolvedEnvConfig {
  readonly agentConfig: AgentConfig;
  readonly terms: readonly RewardTerm[];
  readonly profile: Profile;
  readonly maxSteps: number;
  readonly episodesPerScene: number;
  /** The names of all drones, and of those that are agents, in fleet order. */
  readonly fleet: readonly string[];
  readonly agents: readonly string[];
  readonly policy: Policy | undefined;
  /** Whether all runs in the kernel or in the built-in rewards, and no code of the user's is called in an episode. */
  readonly isBuiltIn: boolean;
  readonly scenarioHash: string;
  /** Whether the environment's own scenario draws a scene for each seed. */
  readonly generated: boolean;
  /** The scene of an episode, from the environment's own scenario or from another, with any changes to the options. */
  scene(seed: number, other?: Scenario, changes?: EpisodeOptions): Scene;
  /** The label of an episode on a scene that `scene` has just given. */
  labelOf(scene: Scene): () => TaskLabel;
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

function checkAtMost(value: number, limit: number, what: string): void {
  if (value > limit) throw new InputError(`${what} must be at most ${limit}, but is ${shown(value)}.`);
}

/** Whether agents and policy alike get exactly the observations and actions of the task. */
function taskLabel(options: EnvOptions, agents: readonly string[], fleet: readonly string[]): TaskLabel {
  const { task, policy } = options;
  if (task === undefined) return {};
  const policyFlies = policy && (agents.length < fleet.length || policy.station);
  const heldToTask =
    (agents.length === 0 || keepsToTask(options, task)) && (!policyFlies || isHeldToTask(policy, task));
  return { ...filledTaskIdentity(options), heldToTask };
}

/** The options that change a scenario. */
export type ScenarioOptions = Pick<
  EnvOptions,
  'budgetS' | 'trigger' | 'physics' | 'disturbances' | 'radio' | 'randomize' | 'episodesPerScene'
>;

function checkNotBoth(values: unknown, ranges: unknown, group: string): void {
  if (!isRecord(values) || !isRecord(ranges)) return;
  for (const [key, range] of Object.entries(ranges)) {
    if (!Array.isArray(range)) checkNotBoth(values[key], range, `${group}.${key}`);
    else if (values[key] !== undefined) {
      throw new InputError(`${key} has a value in ${group} and a range in randomize. Give only one of them.`);
    }
  }
}

/** A scenario as an environment with these options flies it. Where they change nothing, it is the same scenario. */
export function scenarioUnder(options: ScenarioOptions, loaded: Scenario): Scenario {
  const { budgetS, trigger, physics, disturbances, radio, randomize, episodesPerScene = 1 } = options;
  if (budgetS !== undefined) {
    checkPositive(budgetS, 'budgetS');
    checkAtMost(budgetS, LIMITS.budgetS, 'budgetS');
  }
  if (trigger !== undefined) checkOneOf(trigger, ['auto', 'manual'], 'trigger');
  checkCount(episodesPerScene, 1, 'episodesPerScene');
  checkAtMost(episodesPerScene, LIMITS.episodesPerScene, 'episodesPerScene');
  const ruled = withRules(loaded, { trigger, physics, disturbances, radio });
  const scenario = heldFor(budgetS === undefined ? ruled : withBudget(ruled, budgetS), episodesPerScene);
  if (randomize === undefined) return scenario;
  const drawn = randomized(scenario, randomize);
  checkNotBoth(disturbances, randomize.disturbances, 'disturbances');
  checkNotBoth(radio, randomize.radio, 'radio');
  return drawn;
}

/** `options` have their task filled in already. */
export function resolveEnvConfig(options: EnvOptions, loaded: Scenario): ResolvedEnvConfig {
  const agentConfig = resolveAgentConfig(options);
  const { profile = 'standard', maxSteps, episodesPerScene = 1, policy } = options;
  checkOneOf(profile, PROFILES, 'profile');
  if (maxSteps !== undefined) checkCount(maxSteps, 1, 'maxSteps');
  const scenario = scenarioUnder(options, loaded);
  const fleet = namesOf(scenario.scene(0));
  const agents = Object.freeze(resolveAgents(options, fleet));
  const optionsOf = new WeakMap<Scene, EnvOptions>();
  return {
    agentConfig,
    terms: resolveTerms(options.reward),
    profile,
    maxSteps: maxSteps ?? Infinity,
    episodesPerScene,
    fleet,
    agents,
    policy,
    isBuiltIn: !agentConfig.readsPercepts && !policy && !holdsCode(options.reward),
    scenarioHash: scenario.hash,
    generated: loaded.generated,
    scene(seed, other, changes) {
      const changed = (other || changes) && withChanges(options, { ...changes, scenario: other });
      const source = changed ? scenarioUnder(changed, other ?? loaded) : scenario;
      const scene = source.scene(seed);
      checkAtMost(scene.budgetS, LIMITS.budgetS, `The budgetS of the scenario "${source.name}"`);
      optionsOf.set(scene, { ...(changed ?? options), scenario: other ?? loaded });
      if (namesOf(scene).join() === fleet.join()) return scene;
      throw new InputError(
        `The scenario "${source.name}" has other drones for seed ${seed}: ${namesOf(scene).join(', ')}. ` +
          `Keep one fleet: ${fleet.join(', ')}.`,
      );
    },
    labelOf(scene) {
      const own = optionsOf.get(scene) ?? options;
      return () => taskLabel(own, agents, fleet);
    },
  };
}
