import type { ScenarioSource } from '../scenarios/storage/load.js';
import type { Randomization } from '../scenarios/model/distribution.js';
import type { Policy, TriggerMode } from '../src/protocol/policy.js';
import type { Disturbances, Physics, Profile, RadioSpec } from '../src/protocol/specs.js';
import type { NodeOptions, TaskName } from './node/index.js';
import type { RewardOption } from './rewards/terms.js';
import { isRecord } from './spaces/space.js';

/** What `makeEnv` takes. */
export interface EnvOptions extends NodeOptions {
  /** A built-in name, a generator's name, a scenario file's path or content, a loaded scenario or scene, or a list. */
  readonly scenario: ScenarioSource;
  /** The density of the LiDAR. Default `standard`. */
  readonly profile?: Profile;
  /** One term, or a list whose sum is the reward. Default `delivered`. */
  readonly reward?: RewardOption | readonly RewardOption[];
  /** Truncates an episode after this many calls of `step`. */
  readonly maxSteps?: number;
  /** Replaces the scenario's time budget. */
  readonly budgetS?: number;
  /** Replaces the scenario's camera trigger mode. */
  readonly trigger?: TriggerMode;
  /** Replaces the scenario's physics. */
  readonly physics?: Physics;
  /** Laid over the scenario's disturbances, key by key. A value takes the place of a task's range. */
  readonly disturbances?: Partial<Disturbances>;
  /** Laid over the scenario's radio limits, key by key. */
  readonly radio?: Partial<RadioSpec>;
  /** Ranges from which disturbances, radio limits and drone settings are drawn for each episode. Laid over a task's, range by range. */
  readonly randomize?: Randomization;
  /** How many episodes in a row share a generated scene, which saves the time to draw one. Default 1. */
  readonly episodesPerScene?: number;
  /** The drones that `step` controls. Default: all. */
  readonly agents?: readonly string[];
  /** Flies the drones that are not agents, and runs the station. */
  readonly policy?: Policy;
}

/** A named task, with any options that are to differ from it. */
export interface TaskOptions extends Partial<EnvOptions> {
  readonly task: TaskName;
}

/** Whether an option is more than plain data. Structured cloning would throw on it, or silently drop its methods. */
export function holdsCode(value: unknown): boolean {
  if (typeof value === 'function') return true;
  if (Array.isArray(value)) return value.some(holdsCode);
  return isRecord(value) && (Object.getPrototypeOf(value) !== Object.prototype || Object.values(value).some(holdsCode));
}
