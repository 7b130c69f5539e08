import { loadScenario } from '../scenarios/storage/load.js';
import { InputError } from '../src/core/errors.js';
import { CaricEnv } from './caric-env.js';
import type { Env } from './env.js';
import type { ActionOf, ObservationOf } from './node/index.js';
import type { EnvOptions } from './options.js';

/** Makes an environment. The types of its observations and actions follow from the options. */
export async function makeEnv<const Options extends EnvOptions>(
  options: Options,
): Promise<Env<ObservationOf<Options>, ActionOf<Options>>> {
  if (!options?.scenario) throw new InputError("makeEnv needs a scenario, as in makeEnv({ scenario: 'mbs' }).");
  const env: Env = new CaricEnv(options, await loadScenario(options.scenario));
  return env as Env<ObservationOf<Options>, ActionOf<Options>>;
}
