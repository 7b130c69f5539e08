import { z } from 'zod';
import { decodeActor } from '../../agents/learned/checkpoint.js';
import { policyOf, policyReferenceSchema } from '../../evaluation/policy-source.js';
import type { Example } from '../experience.js';
import { demonstrate } from '../rollout/demonstration.js';
import { exampleSchema, flightBlobs, flightSchema, scoreOf, scoreSchema, type MissionScore } from './schemas.js';
import type { JobKind } from '../../jobs/job.js';
import { sceneOf } from '../../jobs/scene-reference.js';

const inputSchema = flightSchema.extend({ teacher: policyReferenceSchema });

/** One mission flown by a teacher, as examples for an actor to imitate. */
export const kind: JobKind<z.infer<typeof inputSchema>, MissionScore & { examples: Example[] }> = {
  name: 'demonstration',
  input: inputSchema,
  output: scoreSchema.extend({ examples: z.array(exampleSchema) }),
  blobs: (input) => [...flightBlobs(input), ...(input.teacher.kind === 'checkpoint' ? [input.teacher.hash] : [])],
  modules: ({ teacher }) => (teacher.kind === 'module' ? [teacher.hash] : []),
  async run(input, context) {
    const { codec } = context.blob(input.actor, decodeActor);
    const teacher = await policyOf(input.teacher, context);
    const flight = { seed: input.seed, profile: input.profile, onTick: context.heartbeat };
    const { examples, mission } = await demonstrate(sceneOf(input, context), teacher, codec, flight);
    return { ...scoreOf(mission), examples };
  },
};
