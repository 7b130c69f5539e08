// What the two kinds of training job share: which mission to fly, and how it went.
import { z } from 'zod';
import { builtInScenario } from '../../../scenarios/built-in.js';
import { sceneFromBytes } from '../../../scenarios/hash.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { Scene } from '../../../src/mission/scene.js';
import { PROFILES } from '../../../src/protocol/specs.js';
import { hashSchema } from '../../jobs/blobs.js';
import type { JobContext } from '../../jobs/job.js';

export const flightSchema = z.strictObject({
  /** A worker draws a built-in scene itself. Any other comes as a blob. */
  scene: z.union([z.strictObject({ builtIn: z.string() }), z.strictObject({ hash: hashSchema })]),
  seed: z.int().nonnegative(),
  profile: z.enum(PROFILES),
  /** The blob of the actor's checkpoint. */
  actor: hashSchema,
});

export type Flight = z.infer<typeof flightSchema>;

export const flightBlobs = ({ scene, actor }: Flight): string[] => ('hash' in scene ? [actor, scene.hash] : [actor]);

export function sceneOf({ scene, seed }: Flight, context: JobContext): Scene {
  if ('hash' in scene) return context.blob(scene.hash, sceneFromBytes);
  const scenario = builtInScenario(scene.builtIn);
  if (!scenario) throw new Error(`"${scene.builtIn}" is not a built-in scenario.`);
  return scenario.scene(seed);
}

export const scoreSchema = z.object({ q: z.number(), crashes: z.int(), simSeconds: z.number() });

export type Score = z.infer<typeof scoreSchema>;

export const scoreOf = ({ scoreboard, crashes, timeS }: Mission): Score => ({
  q: scoreboard.q,
  crashes: crashes.length,
  simSeconds: timeS,
});

export const floats = z.custom<Float32Array>((value) => value instanceof Float32Array);
/** NaN is let through, so that the learner can say where it came from. */
export const anyNumber = z.custom<number>((value) => typeof value === 'number');
export const exampleSchema = z.object({ input: floats, action: floats });
