import { z } from 'zod';
import { hashSchema } from './blobs.js';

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
  /** The module that exports the job's kind, from this process's own `JobKindPaths`. */
  readonly kindPath: string;
  readonly input: unknown;
  readonly blobs: Readonly<Record<string, Uint8Array>>;
  readonly modules: Readonly<Record<string, string>>;
  /** One counter, in memory that the thread shares with its watchdog. */
  readonly heartbeats: Int32Array;
}
