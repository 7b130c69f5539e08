import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { InputError, messageOf } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import type { Outcome } from './job.js';
import type { Job, ThreadJob } from './messages.js';

const WATCH_INTERVAL_MS = 250;

/**
 * Calls `onHang` when the count of heartbeats has stood still for too long. A job with none yet is waiting for a
 * thread, or loading. Silence is counted in timer ticks, so a suspended laptop is not taken for a hang.
 */
function watch(heartbeats: Int32Array, timeoutS: number, onHang: () => void): NodeJS.Timeout {
  let seen = 0;
  let silentMs = 0;
  return setInterval(() => {
    const count = Atomics.load(heartbeats, 0);
    silentMs = count === seen && count > 0 ? silentMs + WATCH_INTERVAL_MS : 0;
    seen = count;
    if (silentMs >= timeoutS * 1000) onHang();
  }, WATCH_INTERVAL_MS);
}

/** Threads that run jobs. A thread that hangs or dies costs its one job, and is replaced. */
export class ThreadPool {
  private pool: Piscina<ThreadJob, Outcome<unknown>> | undefined;
  private closed = false;

  /** `modules` holds the paths of the only policy modules that a job can load, by content hash. */
  constructor(
    readonly size: number = availableParallelism(),
    private readonly modules: Readonly<Record<string, string>> = {},
  ) {
    if (!Number.isInteger(size) || size < 1) throw new InputError(`workers is ${size}. Give a whole number from 1.`);
  }

  async run(job: Job, blobs: ThreadJob['blobs']): Promise<Outcome<unknown>> {
    if (this.closed) throw new Error('The threads are closed.');
    const { kind, input, hangTimeoutS = Infinity } = job;
    const heartbeats = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const hang = new AbortController();
    const watchdog = watch(heartbeats, hangTimeoutS, () => hang.abort());
    try {
      this.pool ??= this.start();
      return await this.pool.run({ kind, input, blobs, heartbeats, modules: this.modules }, { signal: hang.signal });
    } catch (error) {
      if (this.closed) throw new Error('The threads were closed before the job ended.', { cause: error });
      if (hang.signal.aborted) return { ok: false, error: `It hung: no progress for ${hangTimeoutS} s.` };
      return { ok: false, error: `Its thread ended: ${messageOf(error)}` };
    } finally {
      clearInterval(watchdog);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.pool?.destroy();
  }

  private start(): Piscina<ThreadJob, Outcome<unknown>> {
    const pool = new Piscina<ThreadJob, Outcome<unknown>>({
      filename: packagePath('dist', 'training', 'jobs', 'thread.js'),
      // Piscina replaces a lost thread only to keep up the minimum.
      minThreads: this.size,
      maxThreads: this.size,
      stricterFIFO: true,
      // A thread that sleeps on an atomic between jobs holds back what it has printed.
      atomics: 'disabled',
      // Flags meant for the main script, such as --input-type, would stop a thread from starting.
      execArgv: [],
    });
    // A policy's stray timer can kill a thread between jobs. No job is affected, and the thread is replaced.
    return pool.on('error', () => {});
  }
}
