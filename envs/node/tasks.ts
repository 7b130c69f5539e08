import { InputError } from '../../src/core/errors.js';
import { isRecord, shown } from '../spaces/space.js';
import { TASK_NAMES, TASKS, type TaskName } from './task-table.js';

export * from './task-table.js';

/** Options with those of their `task` filled in. */
export type WithTask<Options> = Options extends { readonly task: infer Name extends TaskName }
  ? Omit<(typeof TASKS)[Name], keyof Options> & Omit<Options, 'task'>
  : Options;

type Settings = Readonly<Record<string, unknown>>;

/** Whether a value is an object of settings, rather than one of a class or a part of a user's own. */
export const isSettings = (value: unknown): value is Settings =>
  isRecord(value) &&
  [Object.prototype, null].includes(Object.getPrototypeOf(value)) &&
  !Object.values(value).some((item) => typeof item === 'function');

const definedEntries = (settings: object): [string, unknown][] =>
  Object.entries(settings).filter(([, value]) => value !== undefined);

/** The name of a built-in part, whether it is given by name or as `{ type, ...settings }`. */
export const typeOfPart = (part: unknown): unknown => (isSettings(part) ? part.type : part);

/** `given` over `before`, setting by setting at every depth. An empty group replaces the one below it. */
function laidOver(before: unknown, given: unknown): unknown {
  if (!isSettings(before) || !isSettings(given) || Object.keys(given).length === 0) return given;
  const entries = definedEntries(given).map(([key, value]) => [key, laidOver(before[key], value)]);
  return { ...before, ...Object.fromEntries(entries) };
}

/** `before`, less each setting that `given` has in the same place. */
function without(before: unknown, given: unknown): unknown {
  if (!isSettings(before) || !isSettings(given)) return before;
  const kept = Object.entries(before).filter(([key, value]) => isSettings(value) || given[key] === undefined);
  return Object.fromEntries(kept.map(([key, value]) => [key, without(value, given[key])]));
}

/**
 * Options with some changes, each of which wins and changes nothing else. `disturbances`, `radio`, `randomize` and the settings of
 * the same action mode are changed one by one. Any other option is replaced whole.
 */
export function withChanges<Options extends object>(options: Options, changes: Partial<Options>): Options {
  const given: Settings = Object.fromEntries(definedEntries(changes));
  const { disturbances, radio, randomize, action } = options as Settings;
  const {
    disturbances: ranges,
    radio: radioRanges,
    drones,
  } = isSettings(given.randomize) ? given.randomize : ({} as Settings);
  // One setting can be named in several places, and what stayed in another would override the change.
  const below: Settings = {
    disturbances: without(disturbances, ranges),
    radio: without(radio, radioRanges),
    randomize: without(randomize, {
      disturbances: given.disturbances,
      radio: given.radio,
      explorers: drones,
      photographers: drones,
    }),
    action: given.action === undefined || typeOfPart(given.action) === typeOfPart(action) ? action : undefined,
  };
  const merged = definedEntries(below).map(([key, before]) => {
    const change = given[key];
    const isNone = change === undefined || (key !== 'action' && isSettings(change) && Object.keys(change).length === 0);
    return [key, isNone ? before : laidOver(before, change)];
  });
  return { ...options, ...given, ...Object.fromEntries(merged) };
}

/** Replaces `task` by the options that it stands for. An option that is given beside it wins. */
export function withTask<Options extends object>(options: Options): WithTask<Options> {
  const { task, ...given } = options as { task?: unknown };
  if (task === undefined) return ('task' in options ? given : options) as WithTask<Options>;
  if (!TASK_NAMES.includes(task as TaskName)) {
    throw new InputError(`task must be one of ${TASK_NAMES.join(', ')}, but is ${shown(task)}.`);
  }
  return withChanges<object>(structuredClone(TASKS[task as TaskName]), given) as WithTask<Options>;
}
