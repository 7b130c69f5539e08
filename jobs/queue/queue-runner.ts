import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { Piscina } from 'piscina';
import { InputError, messageOf } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import type { JobOutcome, RunnerOptions, Job } from '../job.js';
import { BaseJobRunner } from '../runner.js';
import { parseAddress, connect, describeFailure, isTemporary, reasonOf, type QueueAddress } from './connection.js';
import {
  listWorkers,
  buildName,
  decode,
  encode,
  keys,
  LEFTOVER_TTL_S,
  QUEUE_SETTINGS,
  renewKeys,
  renewQueueKeys,
  replySchema,
  type WorkerEntry,
} from './wire.js';

const DEFAULT_WAIT_S = 60;
const LEASE_S = 30;
const CHECK_INTERVAL_MS = 1000;
/** A job that is lost this often is probably what kills the workers. */
const MAX_SUBMISSIONS = 8;
/** A thread that reads replies for so many of the coordinator's cores. */
const CORES_PER_READER = 4;
const MAX_READERS = 4;

type Reader = Piscina<string | null, Uint8Array | null>;

function startReaders(address: QueueAddress, cores = availableParallelism()): Reader[] {
  const filename = packagePath('dist', 'jobs', 'queue', 'reader-thread.js');
  return Array.from(
    { length: Math.min(MAX_READERS, Math.ceil(cores / CORES_PER_READER)) },
    () =>
      new Piscina({ filename, workerData: address, minThreads: 1, maxThreads: 1, atomics: 'disabled', execArgv: [] }),
  );
}

const stop = (readers: readonly Reader[]): Promise<unknown> => Promise.all(readers.map((reader) => reader.destroy()));

interface PendingJob {
  readonly job: Job;
  /** How many times Redis has accepted the job. */
  submissions: number;
  /** Checks in a row at which Redis did not hold the job. At the first, its reply may be on its way. */
  absences: number;
  resolve(outcome: JobOutcome<unknown>): void;
  reject(error: Error): void;
}

/**
 * Hands jobs to `caric-gym worker` processes. This process, not Redis, knows what is outstanding: it submits again
 * whatever Redis has lost, and takes only the first reply to each job. So Redis needs no persistence.
 */
export class QueueJobRunner extends BaseJobRunner {
  private readonly id = randomUUID();
  private readonly queue: Queue<string>;
  private readonly pending = new Map<string, PendingJob>();
  private readonly uploads = new Map<string, Promise<unknown>>();
  private readonly refused = new Set<string>();
  private readonly notify: (message: string) => void;
  private readonly timer: NodeJS.Timeout;
  private workers: WorkerEntry[] = [];
  private jobCount = 0;
  /** Seconds for which the present check has gone unanswered. Undefined between checks. */
  private checkingForS: number | undefined;
  /** Why Redis refuses commands for now. Undefined again once a whole check has passed, or a reply has come. */
  private refusal: string | undefined;
  private ended: Error | undefined;

  static async open(url: string, options: RunnerOptions): Promise<QueueJobRunner> {
    const address = parseAddress(url);
    const redis = await connect(address);
    const readers = startReaders(address, options.workers);
    try {
      await Promise.all(readers.map((reader) => reader.run(null)));
    } catch (error) {
      redis.disconnect();
      await stop(readers);
      throw new InputError(messageOf(error));
    }
    const runner = new QueueJobRunner(address, redis, readers, options);
    await runner.check().catch(runner.fail);
    return runner;
  }

  private constructor(
    private readonly address: QueueAddress,
    private readonly redis: Redis,
    private readonly readers: readonly Reader[],
    { queueWaitS = DEFAULT_WAIT_S, onNotice = () => {} }: RunnerOptions,
  ) {
    super();
    this.notify = onNotice;
    this.queue = new Queue(buildName(), { ...QUEUE_SETTINGS, connection: redis, streams: { events: { maxLen: 100 } } });
    // An outage shows in the connection's status, and any other fault in the command that met it.
    this.queue.on('error', () => {});
    const waitTimeout = new WaitTimeout(queueWaitS, onNotice);
    this.timer = setInterval(() => void this.supervise(waitTimeout).catch(this.fail), CHECK_INTERVAL_MS);
    for (const reader of readers) this.listen(reader.on('error', this.fail)).catch(this.fail);
  }

  get slots(): number {
    return this.workers.reduce((threads, worker) => threads + worker.threads, 0) || 1;
  }

  override async dropBlob(hash: string): Promise<void> {
    if (this.blobs.drop(hash) && this.uploads.delete(hash)) this.redis.del(keys.blob(this.id, hash)).catch(this.fail);
  }

  async close(): Promise<void> {
    const unfinished = [...this.pending.keys()];
    this.end(new Error('The queue was closed before the job ended.'));
    await stop(this.readers);
    const blobs = [...this.uploads.keys()].map((hash) => keys.blob(this.id, hash));
    // Cleaning up is optional, since all these keys expire, so it must not delay the exit while Redis is unreachable.
    const tidied = Promise.allSettled([
      this.redis.del(keys.lease(this.id), keys.replies(this.id), ...blobs),
      ...unfinished.map((id) => this.queue.remove(id)),
    ]).then(() => Promise.allSettled([renewQueueKeys(this.redis, this.queue), this.queue.close()]));
    if (this.redis.status === 'ready') await Promise.race([tidied, sleep(2000, undefined, { ref: false })]);
    this.redis.disconnect();
  }

  protected dispatch(job: Job): Promise<JobOutcome<unknown>> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      for (const hash of job.blobs) this.blobs.get(hash);
      const id = `${this.id}-${this.jobCount++}`;
      const pending = { job, submissions: 0, absences: 0, resolve, reject };
      this.pending.set(id, pending);
      this.submit(id, pending).catch(this.fail);
    });
  }

  private async submit(id: string, pending: PendingJob): Promise<void> {
    if (pending.submissions >= MAX_SUBMISSIONS) {
      throw new InputError(`A job was lost ${MAX_SUBMISSIONS} times. See whether workers or Redis run out of memory.`);
    }
    pending.absences = -Infinity;
    const { job } = pending;
    try {
      await Promise.all(job.blobs.map((hash) => this.upload(hash)));
      // BullMQ would take what is left of a lost job for a duplicate.
      if (pending.submissions > 0) await this.queue.remove(id);
      if (!this.pending.has(id)) return;
      const data = encode({ run: this.id, job }).toString('base64');
      const added = this.queue.add(job.kind, data, { jobId: id, removeOnComplete: true, removeOnFail: true });
      // The expiry follows the job down the connection, and does not wait for a reply that a Ctrl-C could forestall.
      const expiring = setImmediate().then(() =>
        Promise.all([this.renewJobs([id]), renewQueueKeys(this.redis, this.queue)]),
      );
      await Promise.all([added, expiring]);
      pending.submissions++;
      pending.absences = 0;
    } catch (error) {
      // So the next check submits it again.
      pending.absences = Infinity;
      throw error;
    }
  }

  /** For each job, whether Redis still has its data. */
  private renewJobs(ids: readonly string[]): Promise<boolean[]> {
    return renewKeys(
      this.redis,
      ids.map((id) => this.queue.toKey(id)),
    );
  }

  private upload(hash: string): Promise<unknown> {
    let upload = this.uploads.get(hash);
    if (!upload) {
      upload = this.redis.set(keys.blob(this.id, hash), Buffer.from(this.blobs.get(hash)), 'EX', LEFTOVER_TTL_S);
      upload.catch(() => this.uploads.delete(hash));
      this.uploads.set(hash, upload);
    }
    return upload;
  }

  private async listen(reader: Reader): Promise<void> {
    while (!this.ended) {
      const popped = await reader.run(keys.replies(this.id)).catch((error: unknown) => {
        this.fail(error);
        return sleep(CHECK_INTERVAL_MS, null, { ref: false });
      });
      const reply = popped && decode(replySchema, popped);
      if (!reply) continue;
      if ('refusal' in reply) throw new InputError(reply.refusal);
      this.refusal = undefined;
      this.pending.get(reply.id)?.resolve(reply.outcome);
      this.pending.delete(reply.id);
    }
  }

  private async supervise(patience: WaitTimeout): Promise<void> {
    patience.tick(this.pending.size > 0 ? this.obstacle() : undefined);
    if (this.checkingForS === undefined) await this.check();
    else this.checkingForS++;
  }

  private obstacle(): string | undefined {
    const { label } = this.address;
    if (this.redis.status !== 'ready' || (this.checkingForS ?? 0) > 5) return `Redis at ${label} does not answer.`;
    if (this.refusal !== undefined) return `Redis at ${label} refuses commands: ${this.refusal}.`;
    if (this.workers.length > 0) return undefined;
    return `No worker of version ${buildName()} is connected. Start one: caric-gym worker --queue ${label}.`;
  }

  /** Renews the lease, learns who is working, and submits again what has been lost or refused. */
  private async check(): Promise<void> {
    this.checkingForS = 0;
    try {
      // A full Redis still takes EXPIRE. It refuses SET, which is how a run that only waits finds that out.
      await this.redis.expire(keys.lease(this.id), LEASE_S);
      await this.redis.set(keys.lease(this.id), '', 'EX', LEASE_S);
      await this.updateWorkers();
      await renewQueueKeys(this.redis, this.queue);
      await Promise.all(
        [...this.uploads.keys()].map(async (hash) => {
          if (!(await this.redis.expire(keys.blob(this.id, hash), LEFTOVER_TTL_S))) this.uploads.delete(hash);
        }),
      );
      await this.resubmit();
      this.refusal = undefined;
    } finally {
      this.checkingForS = undefined;
    }
  }

  private async updateWorkers(): Promise<void> {
    const workers = await listWorkers(this.redis);
    this.workers = workers.filter(({ build }) => build === buildName());
    for (const { name, build } of workers) {
      if (build === buildName() || this.refused.has(name)) continue;
      this.refused.add(name);
      this.notify(`Refused the worker ${name}: it runs version ${build}, and this is ${buildName()}.`);
    }
  }

  /** A Redis that evicts keys may lose a job's data or the list that names it, and keep the other. */
  private async resubmit(): Promise<void> {
    const lists = ['wait', 'active'].map((name) => this.redis.lrange(this.queue.toKey(name), 0, -1));
    const listed = new Set((await Promise.all(lists)).flat());
    const jobs = [...this.pending];
    const held = await this.renewJobs(jobs.map(([id]) => id));
    await Promise.all(
      jobs.map(async ([id, pending], i) => {
        if (held[i] && listed.has(id)) pending.absences = Math.min(pending.absences, 0);
        else if (++pending.absences > 1 && this.pending.has(id)) await this.submit(id, pending);
      }),
    );
  }

  /** Ends the run, unless the error is temporary. */
  private readonly fail = (error: unknown): void => {
    if (error instanceof InputError) this.end(error);
    else if (isTemporary(error)) this.refusal = reasonOf(error);
    else this.end(new InputError(describeFailure(this.address.label, error)));
  };

  private end(reason: Error): void {
    this.ended ??= reason;
    clearInterval(this.timer);
    for (const pending of this.pending.values()) pending.reject(this.ended);
    this.pending.clear();
  }
}

const FIRST_NOTICE_S = 2;
const NOTICE_INTERVAL_S = 30;

/** Says what a run is waiting for, and gives up in the end. */
export class WaitTimeout {
  private waitedS = 0;

  constructor(
    private readonly limitS: number,
    private readonly notify: (message: string) => void,
  ) {}

  /** Call once a second, with what stands in the way, if anything. Throws once the limit has passed. */
  tick(obstacle: string | undefined): void {
    this.waitedS = obstacle === undefined ? 0 : this.waitedS + 1;
    if (this.waitedS > this.limitS) {
      throw new InputError(`${obstacle} Gave up after ${this.limitS} s; --queue-wait sets how long to wait.`);
    }
    if (this.waitedS % NOTICE_INTERVAL_S === FIRST_NOTICE_S) this.notify(`${obstacle} Waiting.`);
  }
}
