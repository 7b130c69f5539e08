import { z } from 'zod';
import { modulesSchema } from '../../agents/learned/checkpoint.js';
import { actorOfJob } from '../../evaluation/user-code.js';
import { hashSchema } from '../../jobs/blobs.js';
import type { JobKind } from '../../jobs/job.js';
import { WorkBoard } from '../../jobs/work-board.js';
import { SharedMemory } from '../../nn/allocator.js';
import { kernelEngine } from '../../nn/engine.js';
import { ActorCritic } from '../learner/actor-critic.js';
import { ExperienceStore } from '../learner/experience-store.js';
import { learnerTasks, type LearnerTasks } from '../learner/tasks.js';
import { flightModules } from './schemas.js';

const shared = z.instanceof(SharedArrayBuffer);

const inputSchema = z.strictObject({
  /** The blob of a checkpoint with the actor's network. The weights are in `learner`. */
  actor: hashSchema,
  modules: modulesSchema,
  criticInputs: z.int(),
  criticHidden: z.array(z.int()).readonly(),
  learner: z.array(shared),
  store: z.strictObject({ missions: z.array(shared).readonly(), order: shared }),
  board: shared,
  /** A flag for each of the session's jobs, which it sets as it starts. */
  seats: shared,
  seat: z.int(),
});

/** A local thread's part in an update or a round of imitation. Unlike other jobs, it works on shared memory. */
export const kind: JobKind<z.infer<typeof inputSchema>, null> = {
  name: 'learn',
  input: inputSchema,
  output: z.null(),
  blobs: ({ actor }) => [actor],
  modules: flightModules,
  async run(input, context) {
    // A job that is tried again would leave the task that it had taken undone for good.
    if (Atomics.exchange(new Uint8Array(input.seats), input.seat, 1)) throw new Error('A thread ended as it learned.');
    const { codec } = await actorOfJob(input.actor, input.modules, context);
    const learner = new ActorCritic({ ...input, actor: codec.network }, new SharedMemory(input.learner));
    const tasks = learnerTasks(learner, new ExperienceStore(input.store), kernelEngine);
    new WorkBoard<LearnerTasks>(input.board).serve(tasks);
    return null;
  },
};
