import type { JobRunner, RunnerOptions } from './job.js';
import { LocalRunner } from './local-runner.js';

/** Local threads, or the workers of a queue if one is named. Close it when done. */
export async function openRunner(options: RunnerOptions = {}): Promise<JobRunner> {
  if (options.queue === undefined) return new LocalRunner(options);
  const { QueueRunner } = await import('../queue/queue-runner.js');
  return QueueRunner.open(options.queue, options);
}
