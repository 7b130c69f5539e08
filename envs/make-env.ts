import { loadScenario } from '../scenarios/storage/load.js';
import { builtInSource } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import type { Mission } from '../src/mission/mission.js';
import type { NodePolicy, Policy } from '../src/protocol/policy.js';
import type { Physics, Profile } from '../src/protocol/specs.js';
import { CaricEnv } from './caric-env.js';
import type { Env } from './env.js';
import type { ActionOf, ObservationOf } from './node/index.js';
import { TASKS, withTask, type TaskName, type WithTask } from './node/tasks.js';
import type { EnvOptions, TaskOptions } from './options.js';
import { checkKeys } from './spaces/dict.js';

/** A task's scenario is the built-in one, whatever lies in the working folder. */
export function scenarioOfTask(task: TaskName): string | string[] {
  const own = TASKS[task].scenario as string | readonly string[];
  return typeof own === 'string' ? builtInSource(own) : own.map(builtInSource);
}

/** The options with those of their `task` filled in, which stays to name their base. Throws unless they name a scenario. */
export function completeOptions(given: EnvOptions | TaskOptions): EnvOptions {
  const { task, scenario } = Object(given) as Partial<EnvOptions>;
  const filled = withTask<object>(Object(given)) as EnvOptions;
  const options = task
    ? { ...filled, task, ...(scenario === undefined && { scenario: scenarioOfTask(task) }) }
    : filled;
  if (options.scenario) return options;
  throw new InputError("makeEnv needs a scenario or a task, as in makeEnv({ task: 'team-v1' }).");
}

/** Makes an environment from a task or a scenario. The types of its observations and actions follow from the options. */
export async function makeEnv<const Options extends EnvOptions | TaskOptions>(
  options: Options,
): Promise<Env<ObservationOf<WithTask<Options>>, ActionOf<WithTask<Options>>>> {
  const complete = completeOptions(options);
  const env: Env = new CaricEnv(complete, await loadScenario(complete.scenario));
  return env as Env<ObservationOf<WithTask<Options>>, ActionOf<WithTask<Options>>>;
}

/** How `runMission` flies. */
export interface RunMissionOptions {
  /** Default 0. */
  readonly seed?: number;
  /** Default `standard`. */
  readonly profile?: Profile;
  /** Replaces the scenario's physics. */
  readonly physics?: Physics;
  /** Called after every tick, with the policy's running nodes by name. */
  readonly onTick?: (mission: Mission, nodes: ReadonlyMap<string, NodePolicy>) => void;
}

/** Flies a whole mission with one policy on every node, and returns the finished mission. */
export async function runMission(
  scenario: EnvOptions['scenario'],
  policy: Policy,
  options: RunMissionOptions = {},
): Promise<Mission> {
  checkKeys(options, ['seed', 'profile', 'physics', 'onTick'], 'The options object');
  const { seed = 0, profile, physics, onTick } = options;
  const env = new CaricEnv(
    { scenario, profile, physics, policy, agents: [], reward: [] },
    await loadScenario(scenario),
  );
  env.reset({ seed });
  while (!env.ended) {
    env.step({});
    onTick?.(env.mission, env.programs);
  }
  return env.mission;
}
