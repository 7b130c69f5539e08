// Some kinds of structure are kept out of training, so that a score on them measures generalization.
import type { UserCode } from '../agents/learned/codec.js';
import { TASKS } from '../envs/node/index.js';
import { builtInFamily } from '../scenarios/generate/built-in.js';
import { MIXTURES } from '../scenarios/generate/options.js';
import { builtInName } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import type { Config } from './config-schema.js';
import { scenarioUsers } from './config.js';

const HELD_OUT: readonly string[] = ['unseen', ...MIXTURES.unseen];

const isHeldOut = (name: unknown): name is string =>
  typeof name === 'string' && HELD_OUT.some((family) => family === builtInFamily(builtInName(name)));

/** Refuses a task that is only for tests. For held-out scenarios that the user has named, it returns a warning. */
export function checkHeldOut(config: Config, code: UserCode): string | undefined {
  const { scenario: own } = (config.task ? TASKS[config.task] : (code.options ?? {})) as { scenario?: unknown };
  if (config.task && isHeldOut(own)) {
    throw new InputError(
      `task: ${config.task} tests what carries over to structures that training never met. Train on team-v2, and evaluate on it.`,
    );
  }
  const flown = scenarioUsers(config).flatMap(({ scenarios }) => (scenarios.length > 0 ? scenarios : [own]));
  const names = [...new Set(flown.filter(isHeldOut))];
  if (names.length === 0) return undefined;
  return `warning: this run meets ${names.join(', ')}, so its score on unseen-v2 will not measure generalization.`;
}
