import { z } from 'zod';
import type { EnvOptions } from '../../envs/index.js';
import { completeOptions } from '../../envs/make-env.js';
import { TASK_NAMES } from '../../envs/node/tasks.js';
import { parseWith } from '../../scenarios/files/validate.js';
import { loadScenario } from '../../scenarios/storage/load.js';

/** The options of `makeEnv` as JSON. Only those that are read here are checked here; `makeEnv` checks the others. */
export const wireOptionsSchema = z.looseObject({
  task: z.enum(TASK_NAMES).optional(),
  /** As the command line's `--policy`. */
  policy: z.string().optional(),
  /** Names, or places in the fleet, since a client cannot know the names before it has opened the scenario. */
  agents: z.array(z.union([z.string(), z.int()])).optional(),
});

export type WireOptions = z.infer<typeof wireOptionsSchema>;

/** The options with their task filled in, and their policy loaded. */
export async function resolveOptions({ policy, agents, ...rest }: WireOptions): Promise<EnvOptions> {
  const complete = completeOptions(rest as unknown as EnvOptions);
  const options: Record<string, unknown> = { ...complete, agents };
  if (agents?.some((agent) => typeof agent === 'number')) {
    const scenario = await loadScenario(complete.scenario);
    const { fleet } = scenario.scene(0);
    const place = z.int().min(0).lt(fleet.length);
    options.scenario = scenario;
    options.agents = agents.map((agent) =>
      typeof agent === 'string' ? agent : fleet[parseWith(place, agent, "An agent's place in the fleet")].name,
    );
  }
  if (policy !== undefined)
    options.policy = await (await import('../../evaluation/policy-source.js')).loadPolicy(policy, rest.task);
  return options as unknown as EnvOptions;
}
