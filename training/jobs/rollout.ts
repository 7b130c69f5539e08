import { z } from 'zod';
import { actorOfJob, namingPlace } from '../../evaluation/user-code.js';
import type { JobKind } from '../../jobs/job.js';
import { samplesOf } from '../learner/samples.js';
import { decisionsOf } from '../packing.js';
import { rollOut } from '../rollout/rollout.js';
import { envOf } from './environment.js';
import { flightBlobs, flightModules, flightSchema, flownBuffers, flownSchema, scoreOf, type Flown } from './schemas.js';

const inputSchema = flightSchema.extend({
  /** Null for a validation mission. */
  exploration: z
    .strictObject({ central: z.boolean(), nearby: z.boolean(), horizonS: z.number(), teamShare: z.number() })
    .nullable(),
});

/** One mission flown by an actor, for PPO or for validation. */
export const kind: JobKind<z.infer<typeof inputSchema>, Flown> = {
  name: 'rollout',
  input: inputSchema,
  output: flownSchema,
  transfer: flownBuffers,
  blobs: flightBlobs,
  modules: flightModules,
  async run(input, context) {
    const pilot = await actorOfJob(input.actor, input.modules, context);
    const env = await envOf(input, pilot.codec, context, { copies: true });
    const trajectories = namingPlace(() => rollOut(env, pilot, input.seed, input.exploration, context.heartbeat));
    const samples = samplesOf(decisionsOf(trajectories), pilot.codec.network, input.sequenceLength);
    return { ...scoreOf(env.mission), samples };
  },
};
