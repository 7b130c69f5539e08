import { z } from 'zod';
import type { EnvOptions } from '../../envs/index.js';
import { completeOptions } from '../../envs/make-env.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import type { TaskName } from '../../envs/node/tasks.js';
import { clientOptionsSchema, withModule, withOwnMap } from '../../evaluation/python/client-options.js';
import { parseWith } from '../../files/validate.js';
import { loadScenario } from '../../scenarios/storage/load.js';

export const wireOptionsSchema = clientOptionsSchema.extend({
  /** As the command line's `--policy`. */
  policy: z.string().optional(),
  /** Names, or places in the fleet, since a client cannot know the names before it has opened the scenario. */
  agents: z.array(z.union([z.string(), z.int()])).optional(),
});

export type WireOptions = z.infer<typeof wireOptionsSchema>;

/** The built-in policy that flies with a task's own observations and actions, or else `greedy`. */
export function scriptedPolicy(task?: TaskName): string {
  return task && !resolveAgentConfig({ task }).mode.uses?.includes('autopilot') ? 'reactive' : 'greedy';
}

/** The options with their task filled in, and their policy loaded. A task's script flies the drones that nothing else does. */
export async function resolveOptions({ policy, agents, ...given }: WireOptions): Promise<EnvOptions> {
  const rest = withOwnMap(await withModule(given));
  const complete = completeOptions(rest as EnvOptions);
  const options: Record<string, unknown> = { ...complete };
  if (agents) {
    const scenario = await loadScenario(complete.scenario);
    const { fleet } = scenario.scene(0);
    const place = z.int().min(0).lt(fleet.length);
    const names = agents.map((agent) =>
      typeof agent === 'string' ? agent : fleet[parseWith(place, agent, "An agent's place in the fleet")].name,
    );
    options.scenario = scenario;
    options.agents = names;
    if (rest.task && !rest.policy && fleet.some(({ name }) => !names.includes(name)))
      policy ??= scriptedPolicy(rest.task);
  }
  if (policy !== undefined)
    options.policy = await (await import('../../evaluation/policy-source.js')).loadPolicy(policy, rest.task);
  return options as unknown as EnvOptions;
}
