import { z } from 'zod';
import { hashSchema } from './blobs.js';

export const HEARTBEAT_INTERVAL_MS = 100;

/** A job of any kind. The thread that runs it checks `input` against that kind's own schema. */
export const jobSchema = z.object({
  kind: z.string().regex(/^[a-z][a-z-]*$/),
  input: z.unknown(),
  blobs: z.array(hashSchema),
  /** The content hashes of the policy modules that it needs. */
  modules: z.array(hashSchema),
  hangTimeoutS: z.number().positive().optional(),
});

export type Job = z.infer<typeof jobSchema>;

/** A job together with all that it refers to by hash. */
export interface ThreadJob {
  readonly kind: string;
  readonly input: unknown;
  readonly blobs: Readonly<Record<string, Uint8Array>>;
  readonly modules: Readonly<Record<string, string>>;
}
