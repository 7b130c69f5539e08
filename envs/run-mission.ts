import { loadScenario } from '../scenarios/storage/load.js';
import type { Mission } from '../src/mission/mission.js';
import type { NodePolicy, Policy } from '../src/protocol/policy.js';
import type { Physics, Profile } from '../src/protocol/specs.js';
import { CaricEnv } from './caric-env.js';
import type { EnvOptions } from './options.js';
import { checkKeys } from './spaces/dict.js';

export interface RunMissionOptions {
  /** Default 0. */
  readonly seed?: number;
  /** Default `standard`. */
  readonly profile?: Profile;
  /** Replaces the scenario's physics. */
  readonly physics?: Physics;
  /** Called after every tick, with the policy's running nodes by name. */
  readonly onTick?: (mission: Mission, nodes: ReadonlyMap<string, NodePolicy>) => void;
}

/** Flies a whole mission with one policy on every node, and returns the finished mission. */
export async function runMission(
  scenario: EnvOptions['scenario'],
  policy: Policy,
  options: RunMissionOptions = {},
): Promise<Mission> {
  checkKeys(options, ['seed', 'profile', 'physics', 'onTick'], 'The options object');
  const { seed = 0, profile, physics, onTick } = options;
  const env = new CaricEnv(
    { scenario, profile, physics, policy, agents: [], reward: [] },
    await loadScenario(scenario),
  );
  env.reset({ seed });
  while (!env.ended) {
    env.step({});
    onTick?.(env.mission, env.programs);
  }
  return env.mission;
}
