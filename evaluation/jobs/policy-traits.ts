import { z } from 'zod';
import { actorSourceOf, isHeldToTask } from '../../envs/node/actor-policy.js';
import { TASK_NAMES, type TaskName } from '../../envs/node/tasks.js';
import type { JobKind } from '../../jobs/job.js';
import type { Policy } from '../../src/protocol/policy.js';
import { onTask, policyBlobs, policyModules, policyOf, policyReferenceSchema } from '../policy-source.js';

const inputSchema = z.strictObject({ policy: policyReferenceSchema, task: z.enum(TASK_NAMES).optional() });
const traitsSchema = z.object({ isActor: z.boolean(), heldToTask: z.boolean() });

export type PolicyTraits = z.infer<typeof traitsSchema>;

export const traitsOf = (policy: Policy, task?: TaskName): PolicyTraits => ({
  isActor: actorSourceOf(policy)?.drone === policy.drone,
  heldToTask: task !== undefined && isHeldToTask(policy, task),
});

/** Loads a policy as a mission of a task would, and tells what kind it is. */
export const kind: JobKind<z.infer<typeof inputSchema>, PolicyTraits> = {
  name: 'policy-traits',
  input: inputSchema,
  output: traitsSchema,
  blobs: ({ policy }) => policyBlobs(policy),
  modules: ({ policy }) => policyModules(policy),
  async run({ policy, task }, context) {
    context.heartbeat();
    return traitsOf(await policyOf(onTask(policy, task), context), task);
  },
};
