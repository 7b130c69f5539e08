import { LRUCache } from 'lru-cache';
import type { Codec } from '../../agents/learned/codec.js';
import type { Observation } from '../../agents/learned/networks/network.js';
import type { Env } from '../../envs/env.js';
import { makeEnv } from '../../envs/make-env.js';
import { resolveAgentConfig } from '../../envs/node/agent-config.js';
import type { ObservationBuilder } from '../../envs/node/index.js';
import type { EnvOptions } from '../../envs/options.js';
import type { JobContext } from '../../jobs/job.js';
import { sceneOf } from '../../jobs/scene-reference.js';
import type { MissionRequest } from './schemas.js';

/** Making an environment draws a scene or reads one, so a thread keeps those that fly their own scenario. */
const kept = new LRUCache<string, Env>({ max: 4 });

/** The environment for a job's mission, with one more observation if that is `added`. */
export async function envOf(
  request: MissionRequest,
  codec: Codec,
  context: JobContext,
  added?: ObservationBuilder,
): Promise<Env<Observation>> {
  const { scene, seed } = request;
  const { maxSteps, ...given } = { ...codec.options, ...request.env } as EnvOptions;
  const options = { ...given, maxSteps: maxSteps ?? undefined };
  if (added) options.observation = [...resolveAgentConfig(options).builders, added];
  if (scene) return (await makeEnv({ ...options, scenario: sceneOf({ scene, seed }, context) })) as Env<Observation>;
  if (added) return (await makeEnv(options)) as Env<Observation>;
  const key = JSON.stringify([request.modules, request.env, codec.storedOptions]);
  const env = kept.get(key) ?? ((await makeEnv(options)) as Env);
  kept.set(key, env);
  return env as Env<Observation>;
}
