// What a condition does to a scenario and to a policy.
import { z } from 'zod';
import { scenarioUnder } from '../envs/env-config.js';
import { actorPolicy, actorSourceOf } from '../envs/node/actor-policy.js';
import { NODE_OPTION_KEYS, resolveAgentConfig } from '../envs/node/agent-config.js';
import type { NodeOptions } from '../envs/node/index.js';
import { spelledOut } from '../envs/node/same-options.js';
import { typeOfPart, withChanges, withTask, type TaskName } from '../envs/node/tasks.js';
import type { EnvOptions } from '../envs/options.js';
import { taskIdentity, type TaskIdentity } from '../envs/task-identity.js';
import { parseWith, suggest } from '../files/index.js';
import { withRules, type Scenario } from '../scenarios/model/scenario.js';
import { rulesSchema } from '../scenarios/schema/settings.js';
import { InputError } from '../src/core/errors.js';
import type { Policy } from '../src/protocol/policy.js';
import { PROFILES, type Profile } from '../src/protocol/specs.js';
import { conditionText, type Condition } from './condition.js';

type Settings = Record<string, unknown>;

const RULES = Object.keys(rulesSchema.shape);
const OF_THE_MISSION = ['profile', 'budgetS', 'randomize', 'episodesPerScene'] satisfies (keyof EnvOptions)[];
const OF_THE_DRONE: readonly string[] = NODE_OPTION_KEYS;
const KEYS = [...RULES, ...OF_THE_MISSION, ...OF_THE_DRONE];

const REFUSED = new Map([
  ['task', 'Give the tasks themselves; they share their seeds.'],
  ['scenario', 'Give the scenarios themselves; they share their seeds.'],
  ['policy', 'Give the policies themselves.'],
  ['agents', 'A policy flies all drones.'],
  ['reward', 'Q does not depend on it.'],
  ['maxSteps', 'Missions are flown whole. Use budgetS.'],
]);

/** A rule may be named as in a scenario file, with `rules.` in front. */
const pathOf = (key: string): string[] => key.replace(/^rules\./, '').split('.');

function checkKey(key: string): void {
  const path = pathOf(key);
  const reason = REFUSED.get(path[0]);
  if (reason) throw new InputError(`${key} cannot be changed here. ${reason}`);
  if (!KEYS.includes(path[0])) throw new InputError(`"${path[0]}" is no option or rule. ${suggest(path[0], KEYS)}`);
  if (path.some((name) => name === '' || name === '__proto__'))
    throw new InputError(`"${key}" is not a path such as radio.delayS.`);
}

const withValue = (before: unknown, [name, ...rest]: readonly string[], value: unknown): unknown =>
  name === undefined ? value : { ...Object(before), [name]: withValue(Object(before)[name], rest, value) };

/** `observation.NAME.SETTING` is a setting of the builder of that name. */
function withBuilderSetting(builders: unknown, [name, ...rest]: readonly string[], value: unknown): unknown[] {
  if (!Array.isArray(builders) || !builders.some((part) => typeOfPart(part) === name))
    throw new InputError(`The observations have no "${name}".`);
  return builders.map((part) => (typeOfPart(part) === name ? withValue(spelledOut(part, {}), rest, value) : part));
}

/** A condition as changes to some options, which have their task filled in. */
function changesOf(condition: Condition, options: NodeOptions): Settings {
  const changes: Settings = {};
  for (const [key, value] of Object.entries(condition)) {
    checkKey(key);
    const [name, ...rest] = pathOf(key);
    if (rest.length === 0) changes[name] = value;
    else if (name === 'observation') changes[name] = withBuilderSetting(changes[name] ?? options[name], rest, value);
    else if (name === 'action')
      changes[name] = withValue(spelledOut(changes[name] ?? options[name] ?? 'velocity', {}), rest, value);
    else {
      const isFixedRange = name === 'randomize' && typeof value === 'number';
      changes[name] = withValue(changes[name], rest, isFixedRange ? [value, value] : value);
    }
  }
  return changes;
}

const only = (settings: Condition, isKept: (name: string) => boolean): Condition =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => isKept(pathOf(key)[0])));

/** The part of a condition that changes what a drone observes or how it acts. Undefined if there is none. */
export function dronePart(condition: Condition = {}): Condition | undefined {
  const part = only(condition, (name) => OF_THE_DRONE.includes(name));
  return Object.keys(part).length > 0 ? part : undefined;
}

/** A drone's options under a condition, with their task filled in. */
export function nodeOptionsUnder(given: NodeOptions, condition?: Condition): NodeOptions {
  const options: NodeOptions = withTask(given);
  return withChanges(options, changesOf(dronePart(condition) ?? {}, options));
}

/** An actor that has to be told of its options, and so makes its own copy for other ones. */
export interface Remakeable {
  withOptions(options: NodeOptions): Policy;
}

/** An actor gets the condition's observations and actions. Any other policy has none, and stays as it is. */
export function policyUnder(policy: Policy & Partial<Remakeable>, condition?: Condition): Policy {
  const actor = actorSourceOf(policy);
  if (!dronePart(condition) || actor?.drone !== policy.drone) return policy;
  const options = nodeOptionsUnder(actor.options, condition);
  const changed = policy.withOptions?.(options) ?? actorPolicy(policy.name, options, actor.makeActor as never);
  return actor.station === policy.station ? changed : { ...changed, station: policy.station };
}

/** What is flown: a scenario with all that its task, the options and a condition lay over it. */
export interface Setting {
  readonly scenario: Scenario;
  readonly profile: Profile;
  readonly identity: TaskIdentity;
}

/** The options that a command takes by name. Those of a drone count only towards the task's identity. */
export type GivenOptions = NodeOptions & Pick<EnvOptions, 'profile' | 'physics'> & { readonly task?: TaskName };

function settingOf(loaded: Scenario, given: GivenOptions, condition: Condition): Setting {
  const filled = withTask<object>(given) as EnvOptions;
  const changes = changesOf(condition, filled);
  const options = withChanges(filled, changes);
  if (dronePart(condition) && given.task) resolveAgentConfig(nodeOptionsUnder(given, condition));
  const rules = only(changes, (name) => RULES.includes(name));
  const scenario = scenarioUnder(options, withRules(loaded, rules));
  // A rule that is set to the value that it had is no change of the task.
  const isChange = (name: string): boolean =>
    !(name in rules) ||
    name in filled ||
    name === 'disturbances' ||
    withRules(loaded, { [name]: rules[name] }) !== loaded;
  return {
    scenario,
    profile: parseWith(z.enum(PROFILES).default('standard'), options.profile, 'profile'),
    identity: taskIdentity({ ...withChanges(given, only(changes, isChange)), scenario: loaded }),
  };
}

/** Throws an `InputError` that names the condition if it cannot be flown. */
export function settingUnder(loaded: Scenario, given: GivenOptions, condition: Condition = {}): Setting {
  try {
    return settingOf(loaded, given, condition);
  } catch (error) {
    if (!(error instanceof InputError) || Object.keys(condition).length === 0) throw error;
    throw new InputError(`${conditionText(condition)}: ${error.message}`, { cause: error });
  }
}
