import type { ScenarioSource } from '../scenarios/storage/load.js';
import type { Policy, TriggerMode } from '../src/protocol/policy.js';
import type { Disturbances, Physics, Profile } from '../src/protocol/specs.js';
import type { NodeOptions } from './node/index.js';
import type { RewardOption } from './rewards/term.js';

export interface EnvOptions extends NodeOptions {
  /** A built-in name, a generator's name, a scenario file's path or content, or a loaded scenario or scene. */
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
  /** Laid over the scenario's disturbances, key by key. */
  readonly disturbances?: Partial<Disturbances>;
  /** The drones that `step` controls. Default: all. */
  readonly agents?: readonly string[];
  /** Flies the drones that are not agents, and runs the station. */
  readonly policy?: Policy;
}
