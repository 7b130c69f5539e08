import { InputError } from '../../src/core/errors.js';
import { shown } from '../spaces/space.js';
import { TASK_NAMES, TASKS, type TaskName } from './task-table.js';

export * from './task-table.js';

/** Options with those of their `task` filled in. */
export type WithTask<Options> = Options extends { readonly task: infer Name extends TaskName }
  ? Omit<(typeof TASKS)[Name], keyof Options> & Omit<Options, 'task'>
  : Options;

/**
 * Options with some of them replaced. Each group of `randomize` counts as an option of its own: else a user who adds wind
 * to `talk-v1` would give its explorer its camera back.
 */
export function withChanges<Options extends object>(options: Options, changes: Partial<Options>): Options {
  const [before, given] = [options, changes].map((each) => (each as { randomize?: unknown }).randomize);
  const merges = before && given?.constructor === Object;
  return { ...options, ...changes, ...(merges ? { randomize: { ...before, ...given } } : {}) };
}

/** Replaces `task` by the options that it stands for. An option that is given beside it wins. */
export function withTask<Options extends object>(options: Options): WithTask<Options> {
  const { task, ...given } = options as { task?: unknown };
  if (task === undefined) return ('task' in options ? given : options) as WithTask<Options>;
  if (!TASK_NAMES.includes(task as TaskName)) {
    throw new InputError(`task must be one of ${TASK_NAMES.join(', ')}, but is ${shown(task)}.`);
  }
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  return withChanges<object>(
    structuredClone(TASKS[task as TaskName]),
    Object.fromEntries(defined),
  ) as WithTask<Options>;
}
