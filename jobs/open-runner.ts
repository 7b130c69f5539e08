import { z } from 'zod';
import type { JobRunner } from './job.js';
import { LocalRunner, type LocalRunnerOptions } from './local-runner.js';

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
  if (options.queue === undefined) return new LocalRunner(options);
  const { QueueRunner } = await import('./queue/queue-runner.js');
  return QueueRunner.open(options.queue, options);
}
