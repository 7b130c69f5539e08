// The entry point of a job thread, whether it belongs to a local run or to a queue worker.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { LRUCache } from 'lru-cache';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { InputError, messageOf } from '../src/core/errors.js';
import type { JobContext, JobKind, JobOutcome, ThreadJob } from './job.js';

const DECODED_BLOBS = 12;
const decoded = new LRUCache<string, { decode: unknown; value: unknown }>({ max: DECODED_BLOBS });

// Standard output belongs to the command's own result, so what a policy prints goes to standard error.
process.stdout.write = process.stderr.write.bind(process.stderr);

function contextOf(job: ThreadJob): JobContext {
  return {
    blob<T>(hash: string, decode: (bytes: Uint8Array) => T): T {
      const known = decoded.get(hash);
      if (known?.decode === decode) return known.value as T;
      if (!Object.hasOwn(job.blobs, hash)) throw new Error(`The job does not list the blob ${hash}.`);
      // The copy is aligned, and keeps a decoder from changing what other threads read.
      const value = decode(new Uint8Array(job.blobs[hash]));
      decoded.set(hash, { decode, value });
      return value;
    },
    heartbeat(): void {
      Atomics.add(job.heartbeats, 0, 1);
    },
    modulePath(hash: string): string {
      if (!Object.hasOwn(job.modules, hash)) throw new InputError('The policy module was not named on this machine.');
      return job.modules[hash];
    },
  };
}

export default async function run(job: ThreadJob): Promise<JobOutcome<unknown>> {
  try {
    const { kind } = (await import(pathToFileURL(job.kindPath).href)) as { kind: JobKind<unknown, unknown> };
    const outcome = { ok: true, output: await kind.run(kind.input.parse(job.input), contextOf(job)) } as const;
    if (!kind.transfer) return outcome;
    // Piscina hands on the value, and not this wrapper.
    return move({ [transferableSymbol]: kind.transfer(outcome.output), [valueSymbol]: outcome } as never) as never;
  } catch (error) {
    return { ok: false, error: messageOf(error) };
  } finally {
    // A mission never yields to the event loop, so the timers that fell due in it and the promises that it rejected are
    // still waiting. If one of them ends the thread, that must happen while this job is the one to be charged.
    if (Object.keys(job.modules).length > 0) await setTimeout(0).then(() => setImmediate());
  }
}
