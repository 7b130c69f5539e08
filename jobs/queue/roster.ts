// Who is working. Every version must be able to read this, so that it can name the workers that it refuses.
import type { Redis } from 'ioredis';
import { z } from 'zod';
import { LEFTOVER_TTL_S, PREFIX } from './wire.js';

const KEY = `${PREFIX}:workers`;
export const ANNOUNCE_INTERVAL_MS = 2000;
const ABSENT_AFTER_S = 15;

const workerSchema = z.object({ name: z.string(), build: z.string(), threads: z.int().positive() });
export type WorkerEntry = z.infer<typeof workerSchema>;

/** By Redis's clock, since the machines' own may disagree. */
const nowS = async (redis: Redis): Promise<number> => Number((await redis.time())[0]);

export async function announce(redis: Redis, worker: WorkerEntry): Promise<void> {
  await Promise.all([redis.zadd(KEY, await nowS(redis), JSON.stringify(worker)), redis.expire(KEY, LEFTOVER_TTL_S)]);
}

export async function withdraw(redis: Redis, worker: WorkerEntry): Promise<void> {
  await redis.zrem(KEY, JSON.stringify(worker));
}

export async function listWorkers(redis: Redis): Promise<WorkerEntry[]> {
  await redis.zremrangebyscore(KEY, '-inf', (await nowS(redis)) - ABSENT_AFTER_S);
  const entries = await redis.zrangebyscore(KEY, '-inf', '+inf');
  return entries.flatMap((entry) => workerSchema.safeParse(JSON.parse(entry)).data ?? []);
}
