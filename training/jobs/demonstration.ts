import { z } from 'zod';
import { actorMismatch, actorSourceOf } from '../../envs/node/actor-policy.js';
import { isContinuousGuided, resolveAgentConfig } from '../../envs/node/agent-config.js';
import type { EnvOptions } from '../../envs/options.js';
import { policyBlobs, policyModules, policyOf, policyReferenceSchema } from '../../evaluation/policy-source.js';
import { actorOfJob, namingPlace } from '../../evaluation/user-code.js';
import type { JobKind } from '../../jobs/job.js';
import { InputError } from '../../src/core/errors.js';
import type { Mission } from '../../src/mission/mission.js';
import type { Example } from '../experience.js';
import { samplesOf } from '../learner/samples.js';
import { adviceBuilder, adviser } from '../rollout/advice.js';
import { labelEpisode } from '../rollout/dagger.js';
import { demonstrate } from '../rollout/demonstration.js';
import { envOf } from './environment.js';
import { flightBlobs, flightModules, flightSchema, flownBuffers, flownSchema, scoreOf, type Flown } from './schemas.js';

const inputSchema = flightSchema.extend({
  teacher: policyReferenceSchema,
  /** Whether the student flies any round, and whether it flies this one. */
  dagger: z.boolean(),
  studentFlies: z.boolean(),
});

/** One mission that a teacher flies or labels, as examples for an actor to imitate. */
export const kind: JobKind<z.infer<typeof inputSchema>, Flown> = {
  name: 'demonstration',
  input: inputSchema,
  output: flownSchema,
  transfer: flownBuffers,
  blobs: (input) => [...flightBlobs(input), ...policyBlobs(input.teacher)],
  modules: (input) => [...flightModules(input), ...policyModules(input.teacher)],
  async run(input, context) {
    const { seed, studentFlies } = input;
    const pilot = await actorOfJob(input.actor, input.modules, context);
    const flown = (mission: Mission, examples: readonly Example[]): Flown => ({
      ...scoreOf(mission),
      samples: samplesOf(examples, pilot.codec.network, input.sequenceLength),
    });
    const teacher = await policyOf(input.teacher, context);
    const config = resolveAgentConfig(pilot.codec.options);
    const advises = input.dagger && !actorSourceOf(teacher) && isContinuousGuided(config);
    const env = await envOf(input, pilot.codec, context, { added: advises ? adviceBuilder(teacher) : undefined });
    const actor = advises ? adviser(config) : actorSourceOf(teacher);
    const mismatch = actor && actorMismatch(actor.config, config);
    if (actor && !mismatch) {
      const examples = namingPlace(() =>
        labelEpisode(env, pilot, actor, { seed, studentFlies, onStep: context.heartbeat }),
      );
      return flown(env.mission, examples);
    }
    if (input.dagger) {
      const reason = mismatch ? `was made for another ${mismatch}` : 'cannot read those';
      throw new InputError(
        `DAgger asks the teacher about the student's observations, and ${teacher.name} ${reason}. Take one ` +
          'that actorPolicy made with the same options, or set imitation.daggerRounds to 0.',
      );
    }
    env.reset({ seed });
    const flight = { seed, profile: input.env.profile as EnvOptions['profile'], onTick: context.heartbeat };
    const { examples, mission } = await demonstrate(env.mission.scene, teacher, pilot.codec, flight);
    return flown(mission, examples);
  },
};
