// The entry point of a vector environment's thread. It answers its start and each order with null, or with a fault.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../src/core/errors.js';
import { Shard, type Order, type ShardPlan } from './shard.js';
import { cook, openRecipe, type PortableRecipe } from './source.js';

export interface WorkerSetup {
  readonly recipe: PortableRecipe;
  readonly plan: ShardPlan;
}

export type Answer = null | { readonly message: string; readonly stack?: string };

const answer = (message: Answer): void => parentPort?.postMessage(message);
const fail = (error: unknown): void => answer({ message: messageOf(error), stack: (error as Error | null)?.stack });

try {
  const { recipe, plan } = workerData as WorkerSetup;
  const shard = new Shard(await cook(await openRecipe(recipe), plan.size), plan);
  parentPort?.on('message', (order: Order) => {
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
