import { z } from 'zod';
import { isHeldToTask } from '../../envs/node/actor-policy.js';
import { TASK_NAMES } from '../../envs/node/tasks.js';
import type { JobKind } from '../../jobs/job.js';
import { onTask, policyBlobs, policyModules, policyOf, policyReferenceSchema } from '../policy-source.js';

const inputSchema = z.strictObject({ policy: policyReferenceSchema, task: z.enum(TASK_NAMES) });

/** Loads a policy as a mission of a task would, and tells whether it has that task's observations and actions. */
export const kind: JobKind<z.infer<typeof inputSchema>, boolean> = {
  name: 'held-to-task',
  input: inputSchema,
  output: z.boolean(),
  blobs: ({ policy }) => policyBlobs(policy),
  modules: ({ policy }) => policyModules(policy),
  async run({ policy, task }, context) {
    context.heartbeat();
    return isHeldToTask(await policyOf(onTask(policy, task), context), task);
  },
};
