import { z } from 'zod';
import type { JobRunner } from './job.js';
import { LocalJobRunner, type LocalRunnerOptions } from './runner.js';

const callback = z.custom((value) => typeof value === 'function', 'must be a function.').optional();

/** The checks on the options that `evaluate` and `train` share. */
export const runOptionsShape = {
  workers: z.int().min(1).optional(),
  queue: z.string().optional(),
  queueWaitS: z.number().positive().optional(),
  onNotice: callback,
  onProgress: callback,
};

/** Local threads, or the workers of a queue if one is named. Close it when done. */
export async function openRunner(options: LocalRunnerOptions = {}): Promise<JobRunner> {
  if (options.queue === undefined) return new LocalJobRunner(options);
  const { QueueJobRunner } = await import('./queue/queue-runner.js');
  return QueueJobRunner.open(options.queue, options);
}
