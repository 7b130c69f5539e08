import type { JobKindPaths, JobOutcome, RunnerOptions } from './job.js';
import type { Job } from './messages.js';
import { BaseJobRunner } from './runner.js';
import { ThreadPool } from './thread-pool.js';

export interface LocalRunnerOptions extends RunnerOptions {
  /** The kinds of job that local threads can run. A queue's workers have their own. */
  readonly kinds?: JobKindPaths;
}

/** Runs jobs on this machine's threads. */
export class LocalJobRunner extends BaseJobRunner {
  private readonly threads: ThreadPool;
  readonly slots: number;

  constructor({ kinds = {}, workers, modules, onNotice }: LocalRunnerOptions) {
    super();
    this.threads = new ThreadPool(kinds, workers, modules, onNotice);
    this.slots = this.threads.size;
  }

  protected dispatch(job: Job): Promise<JobOutcome<unknown>> {
    return this.threads.run(job, Object.fromEntries(job.blobs.map((hash) => [hash, this.blobs.get(hash)])));
  }

  close(): Promise<void> {
    return this.threads.close();
  }
}
