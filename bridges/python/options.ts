import { z } from 'zod';
import type { EnvOptions } from '../../envs/index.js';
import { parseWith } from '../../scenarios/files/validate.js';
import { loadScenario, type ScenarioSource } from '../../scenarios/storage/load.js';

/** The options of `makeEnv` as JSON. Only the two that differ are checked here; `makeEnv` checks the others. */
export const wireOptionsSchema = z.looseObject({
  /** As the command line's `--policy`. */
  policy: z.string().optional(),
  /** Names, or places in the fleet, since a client cannot know the names before it has opened the scenario. */
  agents: z.array(z.union([z.string(), z.int()])).optional(),
});

export type WireOptions = z.infer<typeof wireOptionsSchema>;

export async function resolveOptions({ policy, agents, ...rest }: WireOptions): Promise<EnvOptions> {
  const options: Record<string, unknown> = { ...rest, agents };
  if (agents?.some((agent) => typeof agent === 'number')) {
    const scenario = await loadScenario(rest.scenario as ScenarioSource);
    const { fleet } = scenario.scene(0);
    const place = z.int().min(0).lt(fleet.length);
    options.scenario = scenario;
    options.agents = agents.map((agent) =>
      typeof agent === 'string' ? agent : fleet[parseWith(place, agent, "An agent's place in the fleet")].name,
    );
  }
  if (policy !== undefined)
    options.policy = await (await import('../../evaluation/policy-source.js')).loadPolicy(policy);
  return options as unknown as EnvOptions;
}
