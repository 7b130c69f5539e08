import { createHash } from 'node:crypto';
import { z } from 'zod';

export const hashSchema = z.string().regex(/^[0-9a-f]{64}$/);

export const contentHash = (content: Uint8Array | string): string => createHash('sha256').update(content).digest('hex');

/** A copy that threads can be handed without a further copy. */
export function toShared(bytes: Uint8Array): Uint8Array {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  shared.set(bytes);
  return shared;
}

/** Blobs by content hash. Two users may put the same content, so each stays until its last user drops it. */
export class BlobStore {
  private readonly entries = new Map<string, { bytes: Uint8Array; users: number }>();

  put(bytes: Uint8Array): string {
    const hash = contentHash(bytes);
    const entry = this.entries.get(hash) ?? { bytes: toShared(bytes), users: 0 };
    entry.users++;
    this.entries.set(hash, entry);
    return hash;
  }

  get(hash: string): Uint8Array {
    const entry = this.entries.get(hash);
    if (!entry) throw new Error(`A job reads the blob ${hash}, which was never put or was already dropped.`);
    return entry.bytes;
  }

  /** Whether that was the last user. */
  drop(hash: string): boolean {
    const entry = this.entries.get(hash);
    return entry !== undefined && --entry.users === 0 && this.entries.delete(hash);
  }
}
