import { availableParallelism } from 'node:os';
import PQueue from 'p-queue';
import { Piscina } from 'piscina';
import { InputError, messageOf } from '../src/core/errors.js';
import { packagePath } from '../src/core/package.js';
import type { JobKindPaths, JobOutcome, Job, Scheduling, ThreadJob } from './job.js';

const WATCH_INTERVAL_MS = 250;
/** Beyond one for each slot, so that policies which take turns seldom have to start a thread. */
const SPARE_IDLE_THREADS = 8;
/**
 * Four times Node's default. A mission's maps and observations then mostly die young, and the collector's helper threads
 * take less of the cores from the other jobs.
 */
const YOUNG_GENERATION_MB = 192;

type ThreadRequest = Omit<ThreadJob, 'heartbeats'>;

/**
 * Calls `onHang` when the count of heartbeats has stood still for too long. A job with none yet is loading. Silence is
 * counted in timer ticks, so a suspended laptop is not taken for a hang.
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

/** One thread, for the jobs of one set of policy modules. If it hangs or dies, a new one takes its place. */
class JobThread {
  private readonly piscina = new Piscina<ThreadJob, JobOutcome<unknown>>({
    filename: packagePath('dist', 'jobs', 'thread.js'),
    // Piscina replaces a lost thread only to keep up the minimum.
    minThreads: 1,
    maxThreads: 1,
    // A thread that sleeps on an atomic between jobs holds back what it has printed.
    atomics: 'disabled',
    // Flags meant for the main script, such as --input-type, would stop a thread from starting.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  /** Whether a module has run here, and so may have left a timer or a promise that can still throw, exit or hang. */
  private used = false;
  private closed = false;

  /** `owner` names the modules, and is empty for a thread that runs only this package's code. */
  constructor(
    readonly owner: string,
    readonly group: string | undefined,
    private readonly onLateFault: (reason: string) => void,
  ) {
    this.piscina.on('error', (error) => {
      if (this.used) onLateFault(`Its thread ended: ${messageOf(error)}`);
      this.used = false;
    });
  }

  /**
   * If a thread that ran a module before is lost, the job is retried on a new one, since an earlier job may be at
   * fault.
   */
  async run(task: ThreadRequest, hangTimeoutS: number): Promise<JobOutcome<unknown>> {
    const { used } = this;
    const first = await this.attempt(task, hangTimeoutS);
    if (!('lost' in first)) return first;
    const last = used ? await this.attempt(task, hangTimeoutS) : first;
    if ('lost' in last) return { ok: false, error: last.lost };
    this.onLateFault(first.lost);
    return last;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.piscina.destroy();
  }

  private async attempt(task: ThreadRequest, hangTimeoutS: number): Promise<JobOutcome<unknown> | { lost: string }> {
    const heartbeats = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    // A used thread may hang before the job gets to its first heartbeat, so it is watched from the start.
    heartbeats[0] = Number(this.used);
    const hang = new AbortController();
    const watchdog = watch(heartbeats, hangTimeoutS, () => hang.abort());
    try {
      const outcome = await this.piscina.run({ ...task, heartbeats }, { signal: hang.signal });
      this.used = this.owner !== '';
      return outcome;
    } catch (error) {
      if (this.closed) throw new Error('The threads were closed before the job ended.', { cause: error });
      this.used = false;
      if (hang.signal.aborted) return { lost: `It hung: no progress for ${hangTimeoutS} s.` };
      return { lost: `Its thread ended: ${messageOf(error)}` };
    } finally {
      clearInterval(watchdog);
    }
  }
}

/**
 * Threads that run jobs, `size` at a time, by priority and then in the order given. A job fails only by its own fault: a
 * policy module shares no thread with other policies, and what one of its jobs leaves behind is not charged to the next.
 */
export class ThreadPool {
  private readonly waiting: PQueue;
  private readonly threads = new Set<JobThread>();
  /** The least recently used comes first. */
  private readonly idle: JobThread[] = [];
  private closed = false;

  /**
   * `kinds` holds the only kinds of job that it runs, and `modules` the paths of the only policy modules that a job can
   * load, by content hash. `notify` is told of faults that no job is charged with.
   */
  constructor(
    private readonly kinds: JobKindPaths,
    readonly size: number = availableParallelism(),
    private readonly modules: Readonly<Record<string, string>> = {},
    private readonly notify: (message: string) => void = () => {},
  ) {
    if (!Number.isInteger(size) || size < 1) throw new InputError(`workers is ${size}. Give a whole number from 1.`);
    this.waiting = new PQueue({ concurrency: size });
  }

  run(job: Job, blobs: ThreadJob['blobs'], { priority = 0, group }: Scheduling = {}): Promise<JobOutcome<unknown>> {
    const { kind, input, hangTimeoutS = Infinity } = job;
    const modules = Object.fromEntries(Object.entries(this.modules).filter(([hash]) => job.modules.includes(hash)));
    const start = async (): Promise<JobOutcome<unknown>> => {
      if (this.closed) throw new Error('The threads are closed.');
      if (!Object.hasOwn(this.kinds, kind)) return { ok: false, error: `This process runs no job of kind "${kind}".` };
      const thread = this.threadFor(Object.values(modules).join(', '), group);
      const outcome = await thread.run({ kindPath: this.kinds[kind], input, blobs, modules }, hangTimeoutS);
      await this.release(thread);
      return outcome;
    };
    return this.waiting.add(start, { priority });
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.threads].map((thread) => thread.close()));
  }

  private threadFor(owner: string, group: string | undefined): JobThread {
    const index = this.idle.findLastIndex((thread) => thread.owner === owner && thread.group === group);
    if (index >= 0) return this.idle.splice(index, 1)[0];
    const thread = new JobThread(owner, group, (reason) =>
      this.notify(`${owner} failed after its mission had ended. No mission is charged with that. ${reason}`),
    );
    this.threads.add(thread);
    return thread;
  }

  private async release(thread: JobThread): Promise<void> {
    if (this.idle.push(thread) <= this.size + SPARE_IDLE_THREADS) return;
    const [oldest] = this.idle.splice(0, 1);
    this.threads.delete(oldest);
    await oldest.close();
  }
}
