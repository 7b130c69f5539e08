import { z } from 'zod';
import { estimateReachable } from '../../scenarios/sampling/reachable-q.js';
import type { JobKind } from '../../jobs/job.js';
import { sceneBlobs, sceneOf, sceneReferenceSchema } from '../../jobs/scene-reference.js';

const inputSchema = z.strictObject({ scene: sceneReferenceSchema, seed: z.int().nonnegative() });

/** Each point's best possible score, as the bytes of 32-bit floats: the blob that the scene's missions read. */
export const kind: JobKind<z.infer<typeof inputSchema>, Uint8Array> = {
  name: 'reachable',
  input: inputSchema,
  output: z.instanceof(Uint8Array),
  blobs: ({ scene }) => sceneBlobs(scene),
  run: (input, context) => new Uint8Array(estimateReachable(sceneOf(input, context)).scores.buffer),
};
