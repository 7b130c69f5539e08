// What coordinators (`eval`, `train`) and workers keep in Redis.
import { deserialize, serialize } from 'node:v8';
import type { Redis } from 'ioredis';
import { z } from 'zod';
import { codeHash } from '../../src/core/code-hash.js';
import { PACKAGE_VERSION } from '../../src/core/package.js';
import { jobSchema } from '../job.js';

export const PREFIX = 'caric-gym';

/** The package's version and build. It names the BullMQ queue, so a job never reaches a worker of another. */
export const buildName = (): string => `${PACKAGE_VERSION}+${codeHash().slice(0, 12)}`;

export const keys = {
  /** Exists while the coordinator of a run lives. */
  lease: (run: string): string => `${PREFIX}:run:${run}`,
  blob: (run: string, hash: string): string => `${PREFIX}:run:${run}:blob:${hash}`,
  replies: (run: string): string => `${PREFIX}:run:${run}:replies`,
};

/** Every key expires this long after its last user has gone, so a process that is killed leaves nothing for good. */
export const LEFTOVER_TTL_S = 3600;

/** BullMQ's version check needs INFO, which a Redis user without the dangerous commands may not run. */
export const QUEUE_SETTINGS = { prefix: PREFIX, skipVersionCheck: true };

/** What BullMQ keeps for a queue whose jobs have no delay, priority or parent, and are removed as they end. */
const QUEUE_KEYS = ['wait', 'active', 'stalled', 'marker', 'id', 'meta', 'events'];

/** BullMQ gives its keys no expiry, and makes a list anew whenever it has been empty. So all its users call this. */
export async function renewQueueKeys(redis: Redis, queue: { toKey(name: string): string }): Promise<void> {
  await renewKeys(
    redis,
    QUEUE_KEYS.map((name) => queue.toKey(name)),
  );
}

/** Puts off the expiry of some keys, in one write. Gives for each whether it exists. */
export async function renewKeys(redis: Redis, names: readonly string[]): Promise<boolean[]> {
  const answers = await redis.pipeline(names.map((name) => ['expire', name, LEFTOVER_TTL_S])).exec();
  return (answers ?? []).map(([error, renewed]) => {
    if (error) throw error;
    return renewed === 1;
  });
}

export const requestSchema = z.object({ run: z.uuid(), job: jobSchema });

export const replySchema = z.union([
  z.object({
    id: z.string(),
    outcome: z.union([
      z.object({ ok: z.literal(true), output: z.unknown() }),
      z.object({ ok: z.literal(false), error: z.string() }),
    ]),
  }),
  /** The worker is not set up for the job. That is no fault of the policy's, so it ends the run. */
  z.object({ id: z.string(), refusal: z.string() }),
]);

export type JobRequest = z.infer<typeof requestSchema>;
export type JobReply = z.infer<typeof replySchema>;

/** V8's structured-clone format carries typed arrays and every float exactly, and cannot carry code. */
export const encode = (message: JobRequest | JobReply): Buffer => serialize(message);

/** Undefined if the bytes are not such a message. */
export function decode<T>(schema: z.ZodType<T>, bytes: Uint8Array): T | undefined {
  try {
    return schema.parse(deserialize(bytes));
  } catch {
    return undefined;
  }
}

// The list of live workers. Every version must be able to read this, so that it can name the workers that it refuses.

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
