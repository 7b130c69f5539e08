import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError, messageOf } from '../../src/core/errors.js';
import type { Outcome, RunnerOptions } from '../jobs/job.js';
import type { Job } from '../jobs/messages.js';
import { Runner } from '../jobs/runner.js';
import { parseAddress, type QueueAddress } from './address.js';
import { connect } from './connection.js';
import { Patience } from './patience.js';
import { listWorkers, type WorkerEntry } from './roster.js';
import { buildName, decode, encode, keys, LEFTOVER_TTL_S, PREFIX, replySchema } from './wire.js';

const DEFAULT_WAIT_S = 60;
const LEASE_S = 30;
/** A job that is lost this often is probably what kills the workers. */
const MAX_SUBMISSIONS = 8;

interface Pending {
  readonly job: Job;
  submissions: number;
  /** Checks in a row at which Redis did not hold the job. At the first, its reply may be on its way. */
  absences: number;
  resolve(outcome: Outcome<unknown>): void;
  reject(error: Error): void;
}

/**
 * Hands jobs to `caric-gym worker` processes. This process, not Redis, knows what is outstanding: it submits again
 * whatever Redis has lost, and takes only the first reply to each job. So Redis needs no persistence.
 */
export class QueueRunner extends Runner {
  private readonly id = randomUUID();
  private readonly queue: Queue<string>;
  private readonly pending = new Map<string, Pending>();
  private readonly uploads = new Map<string, Promise<unknown>>();
  private readonly refused = new Set<string>();
  private readonly notify: (message: string) => void;
  private readonly timer: NodeJS.Timeout;
  private workers: WorkerEntry[] = [];
  private jobCount = 0;
  /** Seconds for which the present check has gone unanswered. Undefined between checks. */
  private checkingForS: number | undefined;
  private ended: Error | undefined;

  static async open(url: string, options: RunnerOptions): Promise<QueueRunner> {
    const address = parseAddress(url);
    const redis = await connect(address);
    try {
      const runner = new QueueRunner(address, redis, await connect(address), options);
      await runner.check().catch(runner.fail);
      return runner;
    } catch (error) {
      redis.disconnect();
      throw error;
    }
  }

  private constructor(
    private readonly address: QueueAddress,
    private readonly redis: Redis,
    private readonly listener: Redis,
    { queueWaitS = DEFAULT_WAIT_S, onNotice = () => {} }: RunnerOptions,
  ) {
    super();
    this.notify = onNotice;
    this.queue = new Queue(buildName(), { connection: redis, prefix: PREFIX, streams: { events: { maxLen: 100 } } });
    // An outage shows in the connection's status, and any other fault in the command that met it.
    this.queue.on('error', () => {});
    const patience = new Patience(queueWaitS, onNotice);
    this.timer = setInterval(() => void this.supervise(patience).catch(this.fail), 1000);
    this.listen().catch(this.fail);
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
    this.listener.disconnect();
    const blobs = [...this.uploads.keys()].map((hash) => keys.blob(this.id, hash));
    // Tidying up is a courtesy, since all of this expires: it must not hold up the exit while Redis is away.
    const tidied = Promise.allSettled([
      this.redis.del(keys.lease(this.id), keys.replies(this.id), ...blobs),
      ...unfinished.map((id) => this.queue.remove(id)),
    ]).then(() => this.queue.close());
    if (this.redis.status === 'ready') await Promise.race([tidied, sleep(2000, undefined, { ref: false })]);
    this.redis.disconnect();
  }

  protected dispatch(job: Job): Promise<Outcome<unknown>> {
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      for (const hash of job.blobs) this.blobs.get(hash);
      const id = `${this.id}-${this.jobCount++}`;
      const pending = { job, submissions: 0, absences: 0, resolve, reject };
      this.pending.set(id, pending);
      this.submit(id, pending).catch(this.fail);
    });
  }

  private async submit(id: string, pending: Pending): Promise<void> {
    if (++pending.submissions > MAX_SUBMISSIONS) {
      throw new InputError(`A job was lost ${MAX_SUBMISSIONS} times. See whether workers or Redis run out of memory.`);
    }
    pending.absences = -Infinity;
    const { job } = pending;
    // One connection keeps its order, so the blobs arrive before the job does.
    const uploads = job.blobs.map((hash) => this.upload(hash));
    const data = encode({ run: this.id, job }).toString('base64');
    const added = this.queue.add(job.kind, data, { jobId: id, removeOnComplete: true, removeOnFail: true });
    await Promise.all([...uploads, added]);
    pending.absences = 0;
  }

  private upload(hash: string): Promise<unknown> {
    let upload = this.uploads.get(hash);
    if (!upload) {
      upload = this.redis.set(keys.blob(this.id, hash), Buffer.from(this.blobs.get(hash)), 'EX', LEFTOVER_TTL_S);
      this.uploads.set(hash, upload);
    }
    return upload;
  }

  private async listen(): Promise<void> {
    while (!this.ended) {
      const popped = await this.listener.blpopBuffer(keys.replies(this.id), 5);
      const reply = popped && decode(replySchema, popped[1]);
      if (!reply) continue;
      if ('refusal' in reply) throw new InputError(reply.refusal);
      this.pending.get(reply.id)?.resolve(reply.outcome);
      this.pending.delete(reply.id);
    }
  }

  private async supervise(patience: Patience): Promise<void> {
    patience.tick(this.pending.size > 0 ? this.obstacle() : undefined);
    if (this.checkingForS === undefined) await this.check();
    else this.checkingForS++;
  }

  private obstacle(): string | undefined {
    const { label } = this.address;
    if (this.redis.status !== 'ready' || (this.checkingForS ?? 0) > 5) return `Redis at ${label} does not answer.`;
    if (this.workers.length > 0) return undefined;
    return `No worker of version ${buildName()} is connected. Start one: caric-gym worker --queue ${label}.`;
  }

  /** Renews the lease, learns who is working, and submits again what has been lost. */
  private async check(): Promise<void> {
    this.checkingForS = 0;
    await this.redis.set(keys.lease(this.id), '', 'EX', LEASE_S);
    const workers = await listWorkers(this.redis);
    this.workers = workers.filter(({ build }) => build === buildName());
    for (const { name, build } of workers) {
      if (build === buildName() || this.refused.has(name)) continue;
      this.refused.add(name);
      this.notify(`Refused the worker ${name}: it runs version ${build}, and this is ${buildName()}.`);
    }
    await Promise.all(
      [...this.uploads.keys()].map(async (hash) => {
        if (!(await this.redis.expire(keys.blob(this.id, hash), LEFTOVER_TTL_S))) this.uploads.delete(hash);
      }),
    );
    await Promise.all(
      [...this.pending].map(async ([id, pending]) => {
        if (await this.redis.exists(this.queue.toKey(id))) return;
        if (++pending.absences > 1 && this.pending.has(id)) await this.submit(id, pending);
      }),
    );
    this.checkingForS = undefined;
  }

  private readonly fail = (error: unknown): void => {
    const { label } = this.address;
    this.end(error instanceof InputError ? error : new InputError(`The queue at ${label} failed: ${messageOf(error)}`));
  };

  private end(reason: Error): void {
    this.ended ??= reason;
    clearInterval(this.timer);
    for (const pending of this.pending.values()) pending.reject(this.ended);
    this.pending.clear();
  }
}
