import { encodeCheckpoint, type ModuleNames } from '../agents/learned/checkpoint.js';
import type { JobRunner } from '../jobs/job.js';
import { WorkBoard } from '../jobs/work-board.js';
import { MAX_SHARDS } from '../nn/sharded-gradient.js';
import { TrainingError } from './errors.js';
import { kind as learn } from './jobs/learn.js';
import { SHARD_SIZE, type Crew } from './learner/session.js';
import type { LearnerTasks } from './learner/tasks.js';
import type { TrainingState } from './state.js';

/** Learning on all threads of a local runner. One that is flying a mission joins in when that ends. */
export function threadCrew({ learner, pilot }: TrainingState, modules: ModuleNames, runner: JobRunner): Crew {
  const { criticInputs, criticHidden, actor: network } = learner.shape;
  const shardSize = network.engine ? SHARD_SIZE.tfjs : SHARD_SIZE.kernel;
  let actor: string | undefined;
  return async (store, work) => {
    actor ??= await runner.putBlob(encodeCheckpoint(pilot));
    const board = WorkBoard.withRoomFor<LearnerTasks>(Math.max(MAX_SHARDS, store.missions.length));
    const threads = Math.min(runner.slots, MAX_SHARDS);
    const memory = { learner: learner.memory.buffers, store: store.memory, board: board.memory };
    const input = { actor, modules, criticInputs, criticHidden, ...memory, seats: new SharedArrayBuffer(threads) };
    let failure: unknown;
    function fail(error: unknown): void {
      failure ??= error;
      board.close();
    }
    const jobs = Array.from({ length: threads }, (_, seat) => ({ ...input, seat }));
    const served = runner
      .run(learn, jobs, { onOutcome: (outcome) => outcome.ok || fail(new TrainingError(outcome.error)) })
      .catch(fail);
    try {
      return await work({ spread: board.spread, shardSize });
    } catch (error) {
      throw failure ?? error;
    } finally {
      board.close();
      await served;
    }
  };
}
