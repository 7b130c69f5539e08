import { once } from 'node:events';
import type { Command } from 'commander';
import { withoutCredentials } from '../../src/core/credentials.js';
import { nameList, queueUrl, workersOption } from '../options.js';
import { stopSignal } from '../signals.js';
import { printable } from '../text.js';

interface WorkerFlags {
  queue?: string | true;
  workers?: number;
  policy?: string[];
  module?: string[];
}

async function work({ queue = true, workers, policy = [], module = [] }: WorkerFlags): Promise<void> {
  const url = queueUrl(queue);
  const { resolvePolicies } = await import('../../evaluation/plan.js');
  const { startWorker } = await import('../../jobs/queue/queue-worker.js');
  const { EVALUATION_JOBS } = await import('../../evaluation/jobs/kinds.js');
  const { TRAINING_JOBS } = await import('../../training/jobs/kinds.js');
  const { hashModule } = await import('../../evaluation/policy-module.js');
  const modules = {
    ...(await resolvePolicies(policy)).modules,
    ...Object.fromEntries(module.map((path) => [hashModule(path), path])),
  };
  const log = (message: string): void =>
    console.error(`${new Date().toISOString()} ${printable(withoutCredentials(message))}`);
  const worker = await startWorker(url, { kinds: { ...EVALUATION_JOBS, ...TRAINING_JOBS }, workers, modules, log });
  const failure = await Promise.race([once(stopSignal(), 'abort').then(() => undefined), worker.failure]);
  if (!failure) log('Stopping once the jobs under way have ended. Interrupt again to stop now.');
  await worker.stop();
  if (failure) throw failure;
}

export function register(program: Command): void {
  program
    .command('worker')
    .description('run missions and rollouts for `eval --queue` and `train --queue`')
    .option('--queue [url]', 'the Redis to take jobs from (default: $CARIC_GYM_QUEUE)')
    .addOption(workersOption())
    .option('--policy <modules>', 'the policy modules that this worker may run, with commas between them', nameList)
    .option('--module <files>', 'the options and network modules that it may run, with commas between them', nameList)
    .action(work);
}
