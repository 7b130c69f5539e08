import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker, type Job as QueuedJob } from 'bullmq';
import { LRUCache } from 'lru-cache';
import { InputError } from '../../src/core/errors.js';
import { contentHash, toShared } from '../blobs.js';
import type { JobKindPaths } from '../job.js';
import { ThreadPool } from '../thread-pool.js';
import { parseAddress, connect, describeFailure, isForbidden, isTemporary, reasonOf } from './connection.js';
import {
  announce,
  ANNOUNCE_INTERVAL_MS,
  withdraw,
  buildName,
  decode,
  encode,
  keys,
  LEFTOVER_TTL_S,
  QUEUE_SETTINGS,
  renewQueueKeys,
  requestSchema,
  type JobReply,
  type JobRequest,
} from './wire.js';

const BLOB_CACHE_BYTES = 256 * 2 ** 20;
const RETRY_DELAY_MS = 1000;
/** An error that lasts is logged this often. */
const REPEAT_LOG_MS = 30_000;
/** Jobs run on other threads, so this one is free to renew short locks, and a dead worker's job soon moves on. */
const STALL_SETTINGS = { lockDuration: 10_000, stalledInterval: 3000, runRetryDelay: RETRY_DELAY_MS };

export interface WorkerOptions {
  /** The only kinds of job that it will run. */
  readonly kinds: JobKindPaths;
  readonly workers?: number;
  /** Paths of the only policy modules that it will load, by content hash. */
  readonly modules: Readonly<Record<string, string>>;
  readonly log: (message: string) => void;
}

export interface RunningWorker {
  /** Resolves with the reason if the worker meets a permanent error. It should then be stopped. */
  readonly failure: Promise<InputError>;
  /** Lets the jobs under way finish. */
  stop(): Promise<void>;
}

/** BullMQ pauses after a lost connection, but when Redis refuses to hand out a job it asks again at once. */
class ThrottledQueueWorker extends Worker<unknown, void> {
  protected override async moveToActive(token: string, name?: string): Promise<QueuedJob<unknown, void>> {
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      await sleep(RETRY_DELAY_MS);
      throw error;
    }
  }
}

/** Takes jobs from a queue until it is stopped. */
export async function startWorker(url: string, options: WorkerOptions): Promise<RunningWorker> {
  const { modules, log } = options;
  const address = parseAddress(url);
  const threads = new ThreadPool(options.kinds, options.workers, modules, log);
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

  async function answer(id: string, { run, job }: JobRequest): Promise<JobReply> {
    if (!job.modules.every((hash) => Object.hasOwn(modules, hash))) {
      const remedy =
        'Copy the same files there, and start it with --policy FILE, or --module FILE for options and networks.';
      return { id, refusal: `The worker ${entry.name} lacks a module, or has another edition of it. ${remedy}` };
    }
    const fetched = job.blobs.map(async (hash) => [hash, await blobs.forceFetch(hash, { context: run })] as const);
    const contents = Object.fromEntries(await Promise.all(fetched));
    log(`Started ${job.kind} ${id}`);
    const outcome = await threads.run(job, contents);
    log(outcome.ok ? `Finished ${job.kind} ${id}` : `Failed ${job.kind} ${id}: ${outcome.error}`);
    return { id, outcome };
  }

  let stopping = false;
  let fail: (error: InputError) => void;
  const failure = new Promise<InputError>((resolve) => (fail = resolve));
  const logged = new LRUCache<string, true>({ max: 100, ttl: REPEAT_LOG_MS });
  function report(error: unknown): void {
    if (isForbidden(error)) return fail(new InputError(describeFailure(address.label, error)));
    const reason = reasonOf(error);
    if (redis.status !== 'ready' || logged.has(reason)) return;
    logged.set(reason, true);
    log(`Queue error: ${reason}`);
  }

  /** Keeps a result for as long as Redis refuses it for now and its coordinator lives. */
  async function deliver(run: string, reply: Buffer): Promise<void> {
    for (;;) {
      try {
        await Promise.all([redis.rpush(keys.replies(run), reply), redis.expire(keys.replies(run), LEFTOVER_TTL_S)]);
        return;
      } catch (error) {
        report(error);
        if (stopping || !isTemporary(error) || !(await redis.exists(keys.lease(run)))) throw error;
        await sleep(RETRY_DELAY_MS);
      }
    }
  }

  // A job that throws here is dropped from Redis. Its coordinator, if it still lives, submits it again.
  async function take({ id = '', data }: QueuedJob<unknown>): Promise<void> {
    const request = decode(requestSchema, Buffer.from(String(data), 'base64'));
    if (!request) throw new Error('it is malformed, or has expired');
    if (!(await redis.exists(keys.lease(request.run)))) throw new Error('nobody is waiting for it');
    await deliver(request.run, encode(await answer(id, request)));
  }

  const settings = { ...QUEUE_SETTINGS, ...STALL_SETTINGS, connection: redis, concurrency: threads.size };
  // A job that has expired has lost its own options, and BullMQ would keep a record of its failure for good.
  const worker = new ThrottledQueueWorker(entry.build, take, { ...settings, removeOnFail: { count: 0 } });
  worker.on('failed', (job, error) => {
    log(`Dropped ${job?.id}: ${error.message}`);
    if (isForbidden(error)) report(error);
  });
  worker.on('error', report);

  const renew = (): Promise<unknown> =>
    Promise.all([announce(redis, entry), renewQueueKeys(redis, worker)]).catch(report);
  let connected = true;
  const timer = setInterval(() => {
    if (connected !== (redis.status === 'ready')) {
      connected = !connected;
      log(connected ? `Redis at ${address.label} is back.` : `Lost Redis at ${address.label}. Trying again.`);
    }
    if (connected) void renew();
  }, ANNOUNCE_INTERVAL_MS);
  await worker.waitUntilReady().then(renew, report);
  log(`Worker ${entry.name}, version ${entry.build}, is ready at ${address.label}. Threads: ${threads.size}.`);

  return {
    failure,
    async stop(): Promise<void> {
      stopping = true;
      await worker.close(redis.status !== 'ready');
      clearInterval(timer);
      if (redis.status === 'ready')
        await Promise.all([withdraw(redis, entry), renewQueueKeys(redis, worker)]).catch(report);
      redis.disconnect();
      await threads.close();
    },
  };
}
