import { hostname } from 'node:os';
import { Worker, type Job as QueuedJob } from 'bullmq';
import { LRUCache } from 'lru-cache';
import { messageOf } from '../../src/core/errors.js';
import { contentHash, toShared } from '../jobs/blobs.js';
import { ThreadPool } from '../jobs/thread-pool.js';
import { parseAddress } from './address.js';
import { connect } from './connection.js';
import { announce, ANNOUNCE_INTERVAL_MS, withdraw } from './roster.js';
import { buildName, decode, encode, keys, LEFTOVER_TTL_S, PREFIX, requestSchema } from './wire.js';
import type { Reply, Request } from './wire.js';

const BLOB_CACHE_BYTES = 256 * 2 ** 20;
/** Jobs run on other threads, so this one is free to renew short locks, and a dead worker's job soon moves on. */
const STALL_SETTINGS = { lockDuration: 10_000, stalledInterval: 3000, runRetryDelay: 1000 };

export interface WorkerOptions {
  readonly workers?: number;
  /** Paths of the only policy modules that it will load, by content hash. */
  readonly modules: Readonly<Record<string, string>>;
  readonly log: (message: string) => void;
}

/** Takes jobs from a queue until `stop` is called, which lets those under way finish. */
export async function startWorker(url: string, options: WorkerOptions): Promise<{ stop(): Promise<void> }> {
  const { modules, log } = options;
  const address = parseAddress(url);
  const threads = new ThreadPool(options.workers, modules, log);
  const redis = await connect(address);
  const entry = { name: `${hostname()}/${process.pid}`, build: buildName(), threads: threads.size };

  const blobs = new LRUCache<string, Uint8Array, string>({
    maxSize: BLOB_CACHE_BYTES,
    sizeCalculation: (bytes) => bytes.length + 1,
    ignoreFetchAbort: true,
    async fetchMethod(hash, _stale, { context: run }): Promise<Uint8Array> {
      const bytes = await redis.getBuffer(keys.blob(run, hash));
      if (!bytes || contentHash(bytes) !== hash) throw new Error(`the blob ${hash} is missing or damaged`);
      return toShared(bytes);
    },
  });

  async function answer(id: string, { run, job }: Request): Promise<Reply> {
    if (!job.modules.every((hash) => Object.hasOwn(modules, hash))) {
      const cure = 'Copy the same files there, and start it with --policy FILE.';
      return { id, refusal: `The worker ${entry.name} lacks a policy module, or has another edition of it. ${cure}` };
    }
    const fetched = job.blobs.map(async (hash) => [hash, await blobs.forceFetch(hash, { context: run })] as const);
    const contents = Object.fromEntries(await Promise.all(fetched));
    log(`Started ${job.kind} ${id}`);
    const outcome = await threads.run(job, contents);
    log(outcome.ok ? `Finished ${job.kind} ${id}` : `Failed ${job.kind} ${id}: ${outcome.error}`);
    return { id, outcome };
  }

  // A job that throws here is dropped from Redis. Its coordinator, if it still lives, submits it again.
  async function take({ id = '', data }: QueuedJob<unknown>): Promise<void> {
    const request = decode(requestSchema, Buffer.from(String(data), 'base64'));
    if (!request) throw new Error('it is malformed');
    if (!(await redis.exists(keys.lease(request.run)))) throw new Error('nobody is waiting for it');
    const replies = keys.replies(request.run);
    const reply = encode(await answer(id, request));
    await Promise.all([redis.rpush(replies, reply), redis.expire(replies, LEFTOVER_TTL_S)]);
  }

  const settings = { connection: redis, prefix: PREFIX, concurrency: threads.size, ...STALL_SETTINGS };
  const worker = new Worker<unknown, void>(entry.build, take, settings);
  const report = (error: unknown): void => {
    if (redis.status === 'ready') log(`Queue error: ${messageOf(error)}`);
  };
  worker.on('failed', (job, error) => log(`Dropped ${job?.id}: ${error.message}`));
  worker.on('error', report);

  let connected = true;
  const timer = setInterval(() => {
    if (connected !== (redis.status === 'ready')) {
      connected = !connected;
      log(connected ? `Redis at ${address.label} is back.` : `Lost Redis at ${address.label}. Trying again.`);
    }
    if (connected) announce(redis, entry).catch(report);
  }, ANNOUNCE_INTERVAL_MS);
  await announce(redis, entry).catch(report);
  log(`Worker ${entry.name}, version ${entry.build}, is ready at ${address.label}. Threads: ${threads.size}.`);

  return {
    async stop(): Promise<void> {
      await worker.close(redis.status !== 'ready');
      clearInterval(timer);
      if (redis.status === 'ready') await withdraw(redis, entry).catch(report);
      redis.disconnect();
      await threads.close();
    },
  };
}
