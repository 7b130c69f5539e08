// What the two kinds of training job share: which mission to fly, and its score.
import { z } from 'zod';
import type { Mission } from '../../src/mission/mission.js';
import { PROFILES } from '../../src/protocol/specs.js';
import { hashSchema } from '../../jobs/blobs.js';
import { sceneBlobs, sceneReferenceSchema } from '../../jobs/scene-reference.js';

export const flightSchema = z.strictObject({
  scene: sceneReferenceSchema,
  seed: z.int().nonnegative(),
  profile: z.enum(PROFILES),
  /** The blob of the actor's checkpoint. */
  actor: hashSchema,
});

export type MissionRequest = z.infer<typeof flightSchema>;

export const flightBlobs = ({ scene, actor }: MissionRequest): string[] => [actor, ...sceneBlobs(scene)];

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
export const exampleSchema = z.object({ input: floats, action: floats });
