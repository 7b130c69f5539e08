// What a result may call its task.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { builtInScenario } from '../scenarios/generate/built-in.js';
import { oneOf } from '../scenarios/model/distribution.js';
import type { Scenario } from '../scenarios/model/scenario.js';
import { builtInName } from '../scenarios/storage/locate.js';
import { recordOf } from '../src/core/record.js';
import { disturbancesOf } from '../src/mission/rules.js';
import { OPEN_CHANNEL } from '../src/protocol/defaults.js';
import { CHANNELS } from '../src/protocol/specs.js';
import { spelledOut } from './node/same-options.js';
import { isSettings, TASKS, withChanges, withTask, type TaskName } from './node/tasks.js';
import { isRecord } from './spaces/space.js';

/** The fields with which a stored file names its task. It has `task`, or the other two, or with no task none. */
export const taskIdentityShape = {
  /** The task's name, if nothing about it was changed. */
  task: z.string().optional(),
  /** The task that was changed. */
  baseTask: z.string().optional(),
  /** Each option of `baseTask` that was changed, with its new value. Of a group of settings, those that differ. */
  taskChanges: z.record(z.string(), z.unknown()).optional(),
};

/** A task's name, or else its base and each change. */
export type TaskIdentity = z.infer<z.ZodObject<typeof taskIdentityShape>>;

type Settings = Readonly<Record<string, unknown>>;

/** These say who flies, and what becomes of a forbidden action. The task is the same whatever they are. */
const NOT_OF_THE_TASK = ['task', 'agents', 'policy', 'onMaskedAction'];
const TERM_DEFAULTS = { weight: 1, credit: 'drone' };

/** A scenario, if it can be had without reading a file. */
function atHand(source: unknown): Scenario | undefined {
  if (typeof source === 'string') return builtInScenario(builtInName(source));
  if (!Array.isArray(source)) return isRecord(source) && 'hash' in source ? (source as unknown as Scenario) : undefined;
  const entries = source.map(atHand);
  if (!entries.every((entry) => entry !== undefined)) return undefined;
  return entries.length === 1 ? entries[0] : oneOf(entries);
}

function scenarioName(source: unknown): unknown {
  if (Array.isArray(source)) return source.length === 1 ? scenarioName(source[0]) : source.map(scenarioName);
  return isRecord(source) ? (source.name ?? 'custom') : source;
}

/** A value as JSON can hold it. A part of a user's own is `{ own: itsName }`. */
function stored(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(stored);
  if (!isRecord(value)) return value;
  const { name = true } = value;
  return isSettings(value) ? JSON.parse(JSON.stringify(value)) : { own: name };
}

/** The settings that differ, at every depth, with null for one that is gone. Undefined if none does. */
function difference(before: unknown, now: unknown): unknown {
  if (![before ?? {}, now ?? {}].every(isSettings)) return isDeepStrictEqual(before, now) ? undefined : (now ?? null);
  const [from, to] = [before ?? {}, now ?? {}] as Settings[];
  const entries = Object.keys({ ...from, ...to }).map((key) => [key, difference(from[key], to[key])]);
  const changed = entries.filter(([, value]) => value !== undefined);
  return changed.length > 0 ? Object.fromEntries(changed) : undefined;
}

function changesOf(own: Settings, options: Settings): Settings {
  const scenario = atHand(own.scenario);
  const isOwnScenario = scenario && atHand(options.scenario)?.hash === scenario.hash;
  const fixed = (options.disturbances ?? {}) as Settings;
  const ranges = ((own.randomize as Settings | undefined)?.disturbances ?? {}) as Settings;
  const unless = (same: boolean, value: unknown): unknown => (same ? undefined : stored(value));
  const parts = (key: string, defaults?: object): unknown => {
    const [before, now] = [own, options].map((each) => [each[key]].flat().map((part) => spelledOut(part, defaults)));
    return unless(isDeepStrictEqual(before, now), options[key]);
  };
  const special: Record<string, () => unknown> = {
    scenario: () => (isOwnScenario ? undefined : scenarioName(options.scenario)),
    budgetS() {
      const budgetS = own.budgetS ?? (isOwnScenario ? scenario.scene(0).budgetS : undefined);
      return unless(options.budgetS === budgetS, options.budgetS);
    },
    disturbances() {
      const usual: Settings = {
        ...(isOwnScenario && disturbancesOf(scenario.scene(0))),
        ...(own.disturbances as object),
      };
      const changed = Object.entries(fixed).filter(
        ([key, value]) => value !== undefined && (key in ranges || value !== usual[key]),
      );
      return unless(changed.length === 0, Object.fromEntries(changed));
    },
    radio() {
      const usual = { ...(isOwnScenario && scenario.scene(0).rules.radio), ...recordOf(CHANNELS, () => OPEN_CHANNEL) };
      const { radio } = withChanges<Settings>({ radio: usual }, { radio: options.radio });
      return difference(usual, radio);
    },
    randomize() {
      // A range that gave way to a fixed value is no second change.
      const disturbances = Object.fromEntries(Object.entries(ranges).filter(([key]) => fixed[key] === undefined));
      return difference({ ...(own.randomize as object), disturbances }, options.randomize);
    },
    action: () => parts('action'),
    observation: () => parts('observation'),
    reward: () => parts('reward', TERM_DEFAULTS),
  };
  const changes = Object.entries(options)
    .filter(([key, value]) => value !== undefined && !NOT_OF_THE_TASK.includes(key))
    .map(([key, value]) => [key, special[key] ? special[key]() : unless(isDeepStrictEqual(own[key], value), value)]);
  return Object.fromEntries(changes.filter(([, change]) => change !== undefined));
}

/** As `taskIdentity`, for options in which those of their `task` are filled in already. */
export function filledTaskIdentity(options: { readonly task?: TaskName }): TaskIdentity {
  const { task } = options;
  if (task === undefined) return {};
  const taskChanges = changesOf(TASKS[task], options);
  return Object.keys(taskChanges).length === 0 ? { task } : { baseTask: task, taskChanges };
}

/**
 * Works out what to call the task of some options. A value that equals the task's own is no change.
 *
 * @param options Any options of `makeEnv`.
 * @returns `{ task }` if nothing about the task was changed, `{ baseTask, taskChanges }` if something was, and `{}` if
 *   the options name no task. It is plain JSON.
 */
export function taskIdentity<Options extends { readonly task?: TaskName }>(options: Options): TaskIdentity {
  return filledTaskIdentity({ ...withTask<object>(options), task: options.task });
}
