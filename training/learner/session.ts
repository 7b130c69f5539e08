import { setImmediate } from 'node:timers/promises';
import { onThisThread, type Spread } from '../../jobs/work-board.js';
import { kernelEngine, type Engine } from '../../nn/engine.js';
import { assertFinite } from '../errors.js';
import type { ActorCritic } from './actor-critic.js';
import type { ExperienceStore } from './experience-store.js';
import { learnerTasks, type LearnerTasks } from './tasks.js';

/** Decisions in a shard. tfjs spends more on each operation than on its arithmetic, so it gets larger ones. */
export const SHARD_SIZE = { kernel: 32, tfjs: 128 };

/** What an update or a round of imitation works with. */
export interface Session {
  readonly spread: Spread<LearnerTasks>;
  readonly shardSize: number;
}

/** Keeps threads at the tasks of a learner on a store for as long as `work` lasts. The store must not change meanwhile. */
export type Crew = <Result>(store: ExperienceStore, work: (session: Session) => Promise<Result>) => Promise<Result>;

/** Learning on the calling thread alone, as the native back end needs. */
export const soloCrew =
  (learner: ActorCritic, engine: Engine = kernelEngine, shardSize = Infinity): Crew =>
  async (store, work) => {
    // Lets the next missions be handed out before this thread is busy.
    await setImmediate();
    return work({ spread: onThisThread(learnerTasks(learner, store, engine)), shardSize });
  };

/** The sum over the tasks of one of their numbers, taken in their order. */
export const totalOf = (results: readonly ArrayLike<number>[], column: number): number =>
  results.reduce((sum, numbers) => sum + numbers[column], 0);

/** A gradient's norm from its slices. It throws, before anything has changed, if that or the loss is not finite. */
export function checkedNorm(network: 'actor' | 'critic', loss: number, slices: readonly ArrayLike<number>[]): number {
  const norm = Math.sqrt(totalOf(slices, network === 'actor' ? 0 : 1));
  assertFinite([loss, norm], `the ${network}'s loss or gradient`, '. Try a lower learning rate');
  return norm;
}
