// The entry point of a vector environment's thread. It answers its start and each order with null, or with a fault.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../src/core/errors.js';
import { EnvBatchRunner, type BatchRequest, type BatchSlice } from './batch-runner.js';
import { makeEnvs, openEnvSource, type PortableEnvSource } from './source.js';

export interface WorkerSetup {
  readonly envSource: PortableEnvSource;
  readonly plan: BatchSlice;
}

export type Answer = null | { readonly message: string; readonly stack?: string };

const answer = (message: Answer): void => parentPort?.postMessage(message);
const fail = (error: unknown): void => answer({ message: messageOf(error), stack: (error as Error | null)?.stack });

try {
  const { envSource, plan } = workerData as WorkerSetup;
  const shard = new EnvBatchRunner(await makeEnvs(await openEnvSource(envSource), plan.size), plan);
  parentPort?.on('message', (order: BatchRequest) => {
    try {
      shard.run(order);
      answer(null);
    } catch (error) {
      fail(error);
    }
  });
  answer(null);
} catch (error) {
  fail(error);
}
