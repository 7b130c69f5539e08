// What the kinds of training job share: which mission to fly, and its score.
import { z } from 'zod';
import type { Mission } from '../../src/mission/mission.js';
import { modulesSchema } from '../../agents/learned/checkpoint.js';
import { hashSchema } from '../../jobs/blobs.js';
import { sceneBlobs, sceneReferenceSchema } from '../../jobs/scene-reference.js';
import type { MissionSamples } from '../learner/samples.js';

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
  sequenceLength: z.int().min(1).optional(),
});

export type MissionRequest = z.infer<typeof flightSchema>;

export const flightBlobs = ({ scene, actor }: MissionRequest): string[] => [actor, ...(scene ? sceneBlobs(scene) : [])];

export const flightModules = ({ modules }: Pick<MissionRequest, 'modules'>): string[] => Object.values(modules);

const scoreSchema = z.object({ q: z.number(), crashes: z.int(), simSeconds: z.number() });

export type MissionScore = z.infer<typeof scoreSchema>;

export const scoreOf = ({ scoreboard, crashes, timeS }: Mission): MissionScore => ({
  q: scoreboard.q,
  crashes: crashes.length,
  simSeconds: timeS,
});

/** A copy, since from a queue it lies in the buffer of `packed`, which the trainer frees. */
const doubles = z.instanceof(Float64Array).transform((values) => values.slice());

const samplesSchema = z.object({
  decisions: z.int(),
  packed: z.instanceof(Uint8Array),
  moments: z.object({ context: doubles, features: doubles, critic: doubles }),
});

/** What a mission gives the trainer. */
export const flownSchema = scoreSchema.extend({ samples: samplesSchema });

export type Flown = MissionScore & { readonly samples: MissionSamples };

export const flownBuffers = ({ samples }: Flown): ArrayBuffer[] => [samples.packed.buffer as ArrayBuffer];
