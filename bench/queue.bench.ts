// What a job costs each party to a queue, in bytes and CPU time, and so how many threads one queue can feed.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { evaluate } from '../evaluation/index.js';
import { kind as policyName } from '../evaluation/jobs/policy-name.js';
import { openRunner } from '../jobs/open-runner.js';
import { perJob, rounded, withMeteredQueue, type Read, type Totals } from './support/metered-queue.js';

const GIGABIT_BYTES_PER_S = 125e6;

/** Jobs that do nothing, each with a new blob of the given size, if any. */
async function emptyJobs(queue: string, read: Read, count: number, blobBytes: number): Promise<Totals> {
  const runner = await openRunner({ queue });
  const blob = Buffer.alloc(blobBytes);
  let sent = 0;
  async function batch(): Promise<void> {
    for (let i = 0; i < count; i++) {
      if (blobBytes > 0) blob.writeUInt32LE(sent++);
      const blobs = blobBytes > 0 ? [await runner.putBlob(blob)] : [];
      await runner.run({ ...policyName, blobs: () => blobs }, [{ kind: 'built-in', name: 'idle' }]);
      for (const hash of blobs) await runner.dropBlob(hash);
    }
  }
  await batch();
  const before = await read();
  await batch();
  const after = await read();
  await runner.close();
  return perJob(before, after, count);
}

/** A sweep's start-up is left out: a short sweep's costs are taken from a longer one's. */
async function missions(queue: string, read: Read, scenario: string, count: number): Promise<Totals> {
  async function sweep(first: number, seeds: number): Promise<Totals> {
    const out = mkdtempSync(join(tmpdir(), 'caric-bench-'));
    const before = await read();
    await evaluate({ queue, out, scenarios: [scenario], policies: ['greedy'], seeds: `${first}-${first + seeds - 1}` });
    const cost = perJob(before, await read(), 1);
    rmSync(out, { recursive: true });
    return cost;
  }
  await sweep(0, 1);
  return perJob(await sweep(1, 2), await sweep(3, 2 + count), count);
}

async function measure(queue: string, read: Read): Promise<void> {
  const empty = await emptyJobs(queue, read, 300, 0);
  const megabyte = await emptyJobs(queue, read, 30, 1e6);
  const work = {
    'eval: greedy, mixed:tiny': await missions(queue, read, 'mixed:tiny', 100),
    'eval: greedy, mixed:small': await missions(queue, read, 'mixed:small', 40),
  };
  const costs = Object.entries({ 'empty job': empty, 'empty job with a new 1 MB blob': megabyte, ...work });
  console.table(
    costs.map(([job, cost]) => ({
      job,
      'kB into Redis': rounded(cost.bytesIn / 1e3),
      'kB out': rounded(cost.bytesOut / 1e3),
      'worker, ms': rounded(1e3 * cost.workerS),
      'coordinator, ms': rounded(1e3 * cost.coordinatorS),
      'Redis, ms': rounded(1e3 * cost.redisS),
    })),
  );
  console.log('The number of worker threads at which each becomes the limit:');
  console.table(
    Object.entries(work).map(([job, { workerS, coordinatorS, bytesIn, bytesOut }]) => ({
      job,
      coordinator: rounded(workerS / coordinatorS),
      // Beside one slow worker Redis mostly idles, so its cost under load is taken from the empty jobs.
      'Redis CPU': rounded(workerS / (empty.redisS + ((megabyte.redisS - empty.redisS) * bytesIn) / 1e6)),
      '1 Gbit/s link': rounded((workerS * GIGABIT_BYTES_PER_S) / Math.max(bytesIn, bytesOut)),
    })),
  );
}

export const run = (): Promise<void> => withMeteredQueue(measure);
