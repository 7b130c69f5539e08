import { loadScenario } from '../scenarios/storage/load.js';
import { InputError } from '../src/core/errors.js';
import { CaricEnv } from './caric-env.js';
import type { Env } from './env.js';
import type { ActionOf, ObservationOf } from './node/index.js';
import { withTask, type WithTask } from './node/tasks.js';
import type { EnvOptions, TaskOptions } from './options.js';

/** The options with those of their task filled in. Throws unless they name a scenario. */
export function completeOptions(given: EnvOptions | TaskOptions): EnvOptions {
  const options = withTask<object>(Object(given)) as EnvOptions;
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
