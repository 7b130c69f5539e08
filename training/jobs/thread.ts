// The entry point of a job thread, whether it belongs to a local run or to a queue worker.
import { LRUCache } from 'lru-cache';
import workerpool from 'workerpool';
import { InputError, messageOf } from '../../src/core/errors.js';
import type { JobContext, JobKind, Outcome } from './job.js';
import { HEARTBEAT_INTERVAL_MS, jobSchema, type ThreadJob } from './messages.js';

const DECODED_BLOBS = 12;
const decoded = new LRUCache<string, { decode: unknown; value: unknown }>({ max: DECODED_BLOBS });

// Standard output belongs to the command's own result, so what a policy prints goes to standard error.
process.stdout.write = process.stderr.write.bind(process.stderr);

function contextOf(job: ThreadJob): JobContext {
  let lastBeatMs = -Infinity;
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
      const nowMs = performance.now();
      if (nowMs - lastBeatMs < HEARTBEAT_INTERVAL_MS) return;
      lastBeatMs = nowMs;
      workerpool.workerEmit('heartbeat');
    },
    modulePath(hash: string): string {
      if (!Object.hasOwn(job.modules, hash)) throw new InputError('The policy module was not named on this machine.');
      return job.modules[hash];
    },
  };
}

async function run(job: ThreadJob): Promise<Outcome<unknown>> {
  try {
    const name = jobSchema.shape.kind.parse(job.kind);
    const { kind } = (await import(`./kinds/${name}.js`)) as { kind: JobKind<unknown, unknown> };
    const context = contextOf(job);
    context.heartbeat();
    return { ok: true, output: await kind.run(kind.input.parse(job.input), context) };
  } catch (error) {
    return { ok: false, error: messageOf(error) };
  }
}

workerpool.worker({ run });
