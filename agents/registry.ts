import type { TaskName } from '../envs/node/index.js';
import type { Policy } from '../src/protocol/policy.js';

/** Each is loaded only when it is asked for. */
const BUILT_IN: Readonly<Record<string, (task?: TaskName) => Promise<Policy>>> = {
  idle: async () => (await import('./simple/idle.js')).idlePolicy(),
  random: async () => (await import('./simple/random.js')).randomPolicy(),
  greedy: async () => (await import('./simple/greedy.js')).greedyPolicy(),
  kios: async () => (await import('./kios/policy.js')).kiosPolicy(),
  xxh: async () => (await import('./xxh/policy.js')).xxhPolicy(),
  star: async () => (await import('./star/policy.js')).starPolicy(),
  sweep: async () => (await import('./sweep/policy.js')).sweepPolicy(),
  reactive: async (task) => (await import('./reactive/policy.js')).reactivePolicy({ task }),
  mappo: async () => (await import('./learned/policy.js')).mappoPolicy(),
  'mappo-voxels': async (task) => (await import('./learned/policy.js')).mappoVoxelsPolicy({ task }),
};

/** The names of the built-in policies, as `--policy` takes them. */
export const POLICY_NAMES: readonly string[] = Object.keys(BUILT_IN);

/** A built-in policy with its default settings; undefined if there is none of that name. `task` is what it will fly. */
export function builtInPolicy(name: string, task?: TaskName): Promise<Policy> | undefined {
  return Object.hasOwn(BUILT_IN, name) ? BUILT_IN[name](task) : undefined;
}
