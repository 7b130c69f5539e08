import { z } from 'zod';
import { BlobStore } from './blobs.js';
import type {
  JobKind,
  JobRunner,
  JobOutcome,
  RunOptions,
  Job,
  JobKindPaths,
  RunnerOptions,
  Scheduling,
} from './job.js';
import { ThreadPool } from './thread-pool.js';

/** What all runners share. They differ only in where a job goes. */
export abstract class BaseJobRunner implements JobRunner {
  protected readonly blobs = new BlobStore();

  abstract readonly slots: number;
  abstract close(): Promise<void>;
  protected abstract dispatch(job: Job, scheduling: Scheduling): Promise<JobOutcome<unknown>>;

  async putBlob(bytes: Uint8Array): Promise<string> {
    return this.blobs.put(bytes);
  }

  async dropBlob(hash: string): Promise<void> {
    this.blobs.drop(hash);
  }

  run<Input, Output>(
    kind: JobKind<Input, Output>,
    inputs: readonly Input[],
    { hangTimeoutS, onOutcome, ...scheduling }: RunOptions<Output> = {},
  ): Promise<JobOutcome<Output>[]> {
    return Promise.all(
      inputs.map(async (input, index) => {
        const job = { kind: kind.name, input, blobs: kind.blobs(input), modules: kind.modules?.(input) ?? [] };
        const outcome = checked(kind.output, await this.dispatch({ ...job, hangTimeoutS }, scheduling));
        onOutcome?.(outcome, index);
        return outcome;
      }),
    );
  }
}

function checked<Output>(schema: z.ZodType<Output>, outcome: JobOutcome<unknown>): JobOutcome<Output> {
  if (!outcome.ok) return outcome;
  const parsed = schema.safeParse(outcome.output);
  if (parsed.success) return { ok: true, output: parsed.data };
  return { ok: false, error: `Its result is malformed: ${z.prettifyError(parsed.error)}` };
}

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

  protected dispatch(job: Job, scheduling: Scheduling): Promise<JobOutcome<unknown>> {
    return this.threads.run(job, Object.fromEntries(job.blobs.map((hash) => [hash, this.blobs.get(hash)])), scheduling);
  }

  close(): Promise<void> {
    return this.threads.close();
  }
}
