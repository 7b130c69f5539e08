import { z } from 'zod';
import { sceneFromBytes } from '../../../scenarios/hash.js';
import { estimateReachable } from '../../../scenarios/reachable.js';
import { hashSchema } from '../blobs.js';
import type { JobKind } from '../job.js';

/** Each point's best possible score, as the bytes of 32-bit floats: the blob that the scene's missions read. */
export const kind: JobKind<{ scene: string }, Uint8Array> = {
  name: 'reachable',
  input: z.strictObject({ scene: hashSchema }),
  output: z.instanceof(Uint8Array),
  blobs: ({ scene }) => [scene],
  run: ({ scene }, context) => new Uint8Array(estimateReachable(context.blob(scene, sceneFromBytes)).scores.buffer),
};
