import { z } from 'zod';
import { decodeActor } from '../../agents/learned/checkpoint.js';
import type { Observation } from '../../agents/learned/codec.js';
import type { Env } from '../../envs/env.js';
import { makeEnv } from '../../envs/make-env.js';
import type { EnvOptions } from '../../envs/options.js';
import type { Trajectory } from '../experience.js';
import {
  anyNumber,
  exampleSchema,
  flightBlobs,
  flightSchema,
  floats,
  scoreOf,
  scoreSchema,
  type MissionScore,
} from './schemas.js';
import { rollOut } from '../rollout/rollout.js';
import type { JobKind } from '../../jobs/job.js';
import { sceneOf } from '../../jobs/scene-reference.js';

const inputSchema = flightSchema.extend({
  /** Null for a validation mission. */
  exploration: z
    .strictObject({
      central: z.boolean(),
      horizonS: z.number(),
      teamShare: z.number(),
      reward: z.json(),
      maxSteps: z.int().nullable(),
    })
    .nullable(),
});

const decisionSchema = exampleSchema.extend({
  criticInput: floats,
  logProbability: z.number(),
  reward: anyNumber,
  durationS: z.number(),
});

const outputSchema = scoreSchema.extend({
  trajectories: z.array(z.object({ decisions: z.array(decisionSchema), truncatedAt: floats.nullable() })),
});

/** One mission flown by an actor, for PPO or for validation. */
export const kind: JobKind<z.infer<typeof inputSchema>, MissionScore & { trajectories: Trajectory[] }> = {
  name: 'rollout',
  input: inputSchema,
  output: outputSchema,
  blobs: flightBlobs,
  async run(input, context) {
    const { seed, profile, exploration } = input;
    const pilot = context.blob(input.actor, decodeActor);
    const env: Env = await makeEnv({
      ...pilot.codec.options,
      scenario: sceneOf(input, context),
      profile,
      reward: (exploration?.reward ?? []) as EnvOptions['reward'],
      maxSteps: exploration?.maxSteps ?? undefined,
    });
    const trajectories = rollOut(env as Env<Observation>, pilot, seed, exploration, context.heartbeat);
    return { ...scoreOf(env.mission), trajectories };
  },
};
