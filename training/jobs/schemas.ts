// What the kinds of training job share: which mission to fly, and its score.
import { z } from 'zod';
import type { Mission } from '../../src/mission/mission.js';
import { modulesSchema } from '../../agents/learned/checkpoint.js';
import { hashSchema } from '../../jobs/blobs.js';
import { sceneBlobs, sceneReferenceSchema } from '../../jobs/scene-reference.js';

export const flightSchema = z.strictObject({
  /** Null for the scenario of the options. */
  scene: sceneReferenceSchema.nullable(),
  seed: z.int().nonnegative(),
  /** Options of `makeEnv`, laid over those of the module and the actor. */
  env: z.record(z.string(), z.json()),
  /** By their hashes. */
  modules: modulesSchema,
  /** The blob of the actor's checkpoint. */
  actor: hashSchema,
});

export type MissionRequest = z.infer<typeof flightSchema>;

export const flightBlobs = ({ scene, actor }: MissionRequest): string[] => [actor, ...(scene ? sceneBlobs(scene) : [])];

export const flightModules = ({ modules }: Pick<MissionRequest, 'modules'>): string[] => Object.values(modules);

export const scoreSchema = z.object({ q: z.number(), crashes: z.int(), simSeconds: z.number() });

export type MissionScore = z.infer<typeof scoreSchema>;

export const scoreOf = ({ scoreboard, crashes, timeS }: Mission): MissionScore => ({
  q: scoreboard.q,
  crashes: crashes.length,
  simSeconds: timeS,
});

export const floats = z.custom<Float32Array>((value) => value instanceof Float32Array);
/** NaN is let through, so that the learner can say where it came from. */
export const anyNumber = z.custom<number>((value) => typeof value === 'number');

const linkSchema = z.object({
  episode: z.number(),
  step: z.number(),
  index: z.number(),
  previous: z.number(),
  senders: z.array(z.number()).readonly(),
  hiddenState: floats.optional(),
});

export const exampleSchema = z.object({ input: floats, action: floats, link: linkSchema.optional() });
