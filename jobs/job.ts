import { z, type ZodType } from 'zod';
import { hashSchema } from './blobs.js';

/** What a running job can ask of the thread that runs it. */
export interface JobContext {
  /**
   * The content of one of the job's blobs. The thread keeps its last few results of `decode`, so pass the same
   * function each time and leave the result unchanged.
   */
  blob<T>(hash: string, decode: (bytes: Uint8Array) => T): T;
  /** Shows that the job is alive. Cheap enough for every tick. From its first heartbeat on, a silent job is ended. */
  heartbeat(): void;
  /** The path of a policy module that this machine's own user named, found by its content hash. */
  modulePath(hash: string): string;
}

/**
 * A kind of work. To add one, export it as `kind` from a module, and list that module in the `JobKindPaths` that its
 * owner hands to the runner and to the `worker` command. Inputs and outputs are plain data, typed arrays included, and
 * the output must depend on the input alone: a job may run anywhere, and more than once.
 */
export interface JobKind<Input, Output> {
  /** Its key in `JobKindPaths`: lower-case letters and hyphens. */
  readonly name: string;
  readonly input: ZodType<Input>;
  readonly output: ZodType<Output>;
  /** The hashes of the blobs that the job reads. */
  blobs(input: Input): string[];
  /** The content hashes of the policy modules that the job loads, if any. It can load no others. */
  modules?(input: Input): string[];
  /** The large buffers of an output, which move to the caller's thread without a copy. */
  transfer?(output: Output): ArrayBuffer[];
  run(input: Input, context: JobContext): Output | Promise<Output>;
}

/**
 * The kinds of job that a process can run: by name, the absolute path of the JavaScript module that exports `kind`.
 * A job carries only the name, so nothing that comes from a queue can choose a path.
 */
export type JobKindPaths = Readonly<Record<string, string>>;

/** A job fails if it throws, leaves a rejected promise unhandled, hangs or ends its thread. */
export type JobOutcome<Output> = { ok: true; output: Output } | { ok: false; error: string };

/** When and where a job runs on local threads. A queue's workers take jobs as they come. */
export interface Scheduling {
  /** Of the jobs that wait, those with a higher priority start first. The default is 0. */
  readonly priority?: number;
  /** Jobs share a thread only within their group, so that a thread compiles and keeps only that group's code. */
  readonly group?: string;
}

export interface RunOptions<Output> extends Scheduling {
  /** Seconds without a heartbeat after which a job counts as hung. No limit if left out. */
  readonly hangTimeoutS?: number;
  /** Called once for each job, as it ends. */
  readonly onOutcome?: (outcome: JobOutcome<Output>, index: number) => void;
}

/** Runs jobs, on local threads or on the workers of a queue. */
export interface JobRunner {
  /** How many jobs can run at once, as far as is known now. At least 1. */
  readonly slots: number;
  /** Makes a scene, a set of weights or the like available to jobs. Gives its content hash. */
  putBlob(bytes: Uint8Array): Promise<string>;
  /** Undoes one `putBlob`, when no later job will read the blob. */
  dropBlob(hash: string): Promise<void>;
  /** Starts the jobs in order, and gives their outcomes in that order. Rejects only if the runner itself fails. */
  run<Input, Output>(
    kind: JobKind<Input, Output>,
    inputs: readonly Input[],
    options?: RunOptions<Output>,
  ): Promise<JobOutcome<Output>[]>;
  close(): Promise<void>;
}

/** Where jobs run: on local threads, or on the workers of a queue. */
export interface RunnerOptions {
  /** Local threads. The default is one for each core. */
  readonly workers?: number;
  /** A `redis://` or `rediss://` URL. With it, jobs go to `caric-gym worker` processes instead of local threads. */
  readonly queue?: string;
  /** Seconds to wait for a first worker, or for a Redis that is away or full, before giving up. The default is 60. */
  readonly queueWaitS?: number;
  /** Paths of the policy modules that local threads may load, by content hash. */
  readonly modules?: Readonly<Record<string, string>>;
  /** Told what the runner is waiting for, such as a first worker. */
  readonly onNotice?: (message: string) => void;
}

/** A job of any kind. The thread that runs it checks `input` against that kind's own schema. */
export const jobSchema = z.object({
  kind: z.string().regex(/^[a-z][a-z-]*$/),
  input: z.unknown(),
  blobs: z.array(hashSchema),
  /** The content hashes of the policy modules that it needs. */
  modules: z.array(hashSchema),
  hangTimeoutS: z.number().positive().optional(),
});

export type Job = z.infer<typeof jobSchema>;

/** A job together with all that it refers to by hash. */
export interface ThreadJob {
  /** The module that exports the job's kind, from this process's own `JobKindPaths`. */
  readonly kindPath: string;
  readonly input: unknown;
  readonly blobs: Readonly<Record<string, Uint8Array>>;
  readonly modules: Readonly<Record<string, string>>;
  /** One counter, in memory that the thread shares with its watchdog. */
  readonly heartbeats: Int32Array;
}
