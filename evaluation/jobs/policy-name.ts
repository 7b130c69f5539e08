import { z } from 'zod';
import { policyBlobs, policyModules, policyOf, policyReferenceSchema, type PolicyReference } from '../policy-source.js';
import type { JobKind } from '../../jobs/job.js';

/** Loads a policy and gives its name. On a thread, a module that hangs, prints or exits as it loads does no harm. */
export const kind: JobKind<PolicyReference, string> = {
  name: 'policy-name',
  input: policyReferenceSchema,
  output: z.string(),
  blobs: policyBlobs,
  modules: policyModules,
  async run(reference, context) {
    context.heartbeat();
    return (await policyOf(reference, context)).name;
  },
};
