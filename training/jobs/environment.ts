import { LRUCache } from 'lru-cache';
import type { Codec } from '../../agents/learned/codec.js';
import { makeEnv } from '../../envs/make-env.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import type { ObservationBuilder } from '../../envs/node/index.js';
import type { EnvOptions } from '../../envs/options.js';
import type { JobContext } from '../../jobs/job.js';
import { sceneOf } from '../../jobs/scene-reference.js';
import type { TeamEnv } from '../rollout/team.js';
import type { MissionRequest } from './schemas.js';

/** Making an environment draws a scene or reads one, so a thread keeps those that fly their own scenario. */
const kept = new LRUCache<string, TeamEnv>({ max: 4 });

const teamEnv = async (options: EnvOptions): Promise<TeamEnv> => (await makeEnv(options)) as unknown as TeamEnv;

interface Use {
  /** One more observation. */
  readonly added?: ObservationBuilder;
  /** Whether the caller copies all that it keeps of an observation. */
  readonly copies?: boolean;
}

/** The environment for a job's mission. */
export async function envOf(
  request: MissionRequest,
  codec: Codec,
  context: JobContext,
  { added, copies }: Use,
): Promise<TeamEnv> {
  const { scene, seed } = request;
  const { maxSteps, ...given } = { ...codec.options, ...request.env } as EnvOptions;
  const options = { ...given, maxSteps: maxSteps ?? undefined };
  if (added) options.observation = [...resolveAgentConfig(options).builders, added];
  if (scene) return teamEnv({ ...options, scenario: sceneOf({ scene, seed }, context) });
  if (added) return teamEnv(options);
  const key = JSON.stringify([request.modules, request.env, codec.storedOptions, copies]);
  const env = kept.get(key) ?? (await teamEnv(options));
  if (copies) env.reuseMemory();
  kept.set(key, env);
  return env;
}
