import { LRUCache } from 'lru-cache';
import type { Codec } from '../../agents/learned/codec.js';
import type { Observation } from '../../agents/learned/networks/network.js';
import type { Env } from '../../envs/env.js';
import { makeEnv } from '../../envs/make-env.js';
import type { EnvOptions } from '../../envs/options.js';
import type { JobContext } from '../../jobs/job.js';
import { sceneOf } from '../../jobs/scene-reference.js';
import type { MissionRequest } from './schemas.js';

/** Making an environment draws a scene or reads one, so a thread keeps those that fly their own scenario. */
const kept = new LRUCache<string, Env>({ max: 4 });

/** The environment for a job's mission. */
export async function envOf(request: MissionRequest, codec: Codec, context: JobContext): Promise<Env<Observation>> {
  const { scene, seed } = request;
  const { maxSteps, ...given } = { ...codec.options, ...request.env } as EnvOptions;
  const options = { ...given, maxSteps: maxSteps ?? undefined };
  if (scene) return (await makeEnv({ ...options, scenario: sceneOf({ scene, seed }, context) })) as Env<Observation>;
  const key = JSON.stringify([request.modules, request.env, codec.storedOptions]);
  const env = kept.get(key) ?? ((await makeEnv(options)) as Env);
  kept.set(key, env);
  return env as Env<Observation>;
}
