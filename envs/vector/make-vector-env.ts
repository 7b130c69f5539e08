import { InputError } from '../../src/core/errors.js';
import { completeOptions } from '../make-env.js';
import type { ActionOf, ObservationOf, WithTask } from '../node/index.js';
import type { EnvOptions, TaskOptions } from '../options.js';
import { checkKeys } from '../spaces/dict.js';
import { checkCount, checkFlag, checkPositive, isRecord } from '../spaces/space.js';
import { BufferLayout } from './buffers.js';
import { EnvBatchRunner, type BatchSlice } from './batch-runner.js';
import { makeEnvs, openEnvSource, portable } from './source.js';
import { EnvWorkerThread } from './thread.js';
import { VectorEnv } from './vector-env.js';

/** Far beyond what one process can step at a useful rate. More would only end when the memory does. */
const MAX_COUNT = 16_384;
const MAX_THREADS = 512;

/** How many environments `makeVectorEnv` makes, and where they run. */
export interface VectorEnvOptions {
  /** The number of environments. */
  readonly count: number;
  /** Threads among which they are shared out. Default 0: they run in this thread. Results do not depend on it. */
  readonly workers?: number;
  /** Whether each result holds every environment's `state()`. Default false. */
  readonly state?: boolean;
  /** Return views of the shared buffers, which the next call overwrites, in place of copies. Default false. */
  readonly reuseBuffers?: boolean;
  /** A worker that takes longer to start, reset or step counts as hung. Default 120. */
  readonly timeoutS?: number;
}

/**
 * Many environments with the same options. For code of your own on workers, give the URL of a module whose default
 * export is the options, or a function that makes an environment, with wrappers if you like.
 */
export async function makeVectorEnv<const Options extends EnvOptions | TaskOptions>(
  env: Options | URL,
  options: VectorEnvOptions,
): Promise<VectorEnv<ObservationOf<WithTask<Options>>, ActionOf<WithTask<Options>>>> {
  if (![env, options].every(isRecord)) {
    throw new InputError("Call makeVectorEnv with options or a URL, and a count: ({ scenario: 'mbs' }, { count: 8 }).");
  }
  checkKeys(options, ['count', 'workers', 'state', 'reuseBuffers', 'timeoutS'], 'makeVectorEnv');
  const { count, workers = 0, state = false, reuseBuffers = false, timeoutS = 120 } = options;
  checkCount(count, 1, 'count', MAX_COUNT);
  checkCount(workers, 0, 'workers', count > MAX_THREADS ? MAX_THREADS : Infinity);
  checkFlag(state, 'state');
  checkFlag(reuseBuffers, 'reuseBuffers');
  checkPositive(timeoutS, 'timeoutS');

  const source = env instanceof URL ? env.href : completeOptions(env);
  const envSource = await openEnvSource({ source });
  const [sample] = await makeEnvs(envSource, 1);
  if (sample.possibleAgents.length === 0) throw new InputError('agents is empty, but a vector environment needs one.');
  const layout = new BufferLayout(sample, count, state);
  // A copy into shared memory is several times slower.
  const blocks = layout.allocate(workers > 0 ? SharedArrayBuffer : ArrayBuffer);
  const threadCount = Math.min(workers, count);
  const planOf = (first: number, end: number): BatchSlice => ({
    first,
    size: end - first,
    count,
    withState: state,
    blocks,
  });
  if (workers === 0) {
    const runner = new EnvBatchRunner(await makeEnvs(envSource, count, [sample]), planOf(0, count));
    return new VectorEnv(layout, blocks, [runner], reuseBuffers);
  }

  const sent = portable(source, envSource);
  const firstOf = (index: number): number => Math.ceil((index * count) / threadCount);
  const threads = Array.from(
    { length: threadCount },
    (_, index) =>
      new EnvWorkerThread(index, { envSource: sent, plan: planOf(firstOf(index), firstOf(index + 1)) }, timeoutS),
  );
  try {
    await Promise.all(threads.map(({ ready }) => ready));
  } catch (error) {
    await Promise.all(threads.map((thread) => thread.close()));
    throw error;
  }
  return new VectorEnv(layout, blocks, threads, reuseBuffers);
}
