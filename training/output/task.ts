import type { UserCode } from '../../agents/learned/codec.js';
import { TASKS } from '../../envs/node/tasks.js';
import { filledTaskIdentity, type TaskIdentity } from '../../envs/task-identity.js';
import { pathFrom } from '../../files/paths.js';
import { isBuiltInScenario } from '../../scenarios/storage/locate.js';
import type { Config } from '../config-schema.js';
import { environmentOptions, scenarioUsers } from '../config.js';

/** A run's task: its name only if imitation, PPO and validation all fly it unchanged. Paths are from its `folder`. */
export function taskOfRun(config: Config, code: UserCode, folder: string): TaskIdentity {
  const task = config.task ?? code.task;
  const options: Record<string, unknown> = { ...(task && TASKS[task]), ...code.options, ...environmentOptions(config) };
  const flown = new Set(
    scenarioUsers(config)
      .flatMap(({ scenarios }) => (scenarios.length > 0 ? scenarios : options.scenario))
      .map((source) => (typeof source === 'string' && !isBuiltInScenario(source) ? pathFrom(folder, source) : source)),
  );
  const changed = { ...options, scenario: [...flown], maxSteps: options.maxSteps ?? undefined, task };
  return filledTaskIdentity(changed);
}
