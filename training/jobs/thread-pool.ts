import { availableParallelism } from 'node:os';
import workerpool from 'workerpool';
import { InputError, messageOf } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import type { Outcome } from './job.js';
import { HEARTBEAT_INTERVAL_MS, type Job } from './messages.js';

const WATCH_INTERVAL_MS = 250;

function whyThreadEnded(error: unknown): string {
  const { cause } = error as { cause?: unknown };
  return cause === undefined ? 'It ended its own thread.' : `Its thread died: ${messageOf(cause)}`;
}

/** Threads that run jobs. A thread that hangs or dies costs its one job, and is replaced. */
export class ThreadPool {
  private readonly pool: workerpool.Pool;
  private closed = false;

  /** `modules` holds the paths of the only policy modules that a job can load, by content hash. */
  constructor(
    readonly size: number = availableParallelism(),
    private readonly modules: Readonly<Record<string, string>> = {},
  ) {
    if (!Number.isInteger(size) || size < 1) throw new InputError(`workers is ${size}. Give a whole number from 1.`);
    this.pool = workerpool.pool(packagePath('dist', 'training', 'jobs', 'thread.js'), {
      workerType: 'thread',
      maxWorkers: size,
      // Flags meant for the main script, such as --input-type, would stop a thread from starting.
      workerThreadOpts: { execArgv: [] },
      workerTerminateTimeout: 200,
    });
  }

  async run(job: Job, blobs: Readonly<Record<string, Uint8Array>>): Promise<Outcome<unknown>> {
    const { kind, input, hangTimeoutS = Infinity } = job;
    // Silence is counted in timer ticks, so that a suspended laptop or a busy main thread is not taken for a hang.
    // It starts with the first heartbeat: until then the job is waiting for a thread.
    let silentMs = -Infinity;
    const on = (): void => void (silentMs = -HEARTBEAT_INTERVAL_MS - WATCH_INTERVAL_MS);
    const task = this.pool.exec('run', [{ kind, input, blobs, modules: this.modules }], { on });
    const watchdog = setInterval(() => {
      silentMs += WATCH_INTERVAL_MS;
      if (silentMs >= hangTimeoutS * 1000) task.cancel();
    }, WATCH_INTERVAL_MS);
    try {
      return (await task) as Outcome<unknown>;
    } catch (error) {
      if (this.closed) throw new Error('The threads were closed before the job ended.', { cause: error });
      const hung = error instanceof workerpool.Promise.CancellationError;
      return { ok: false, error: hung ? `It hung: no progress for ${hangTimeoutS} s.` : whyThreadEnded(error) };
    } finally {
      clearInterval(watchdog);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.pool.terminate(true);
  }
}
