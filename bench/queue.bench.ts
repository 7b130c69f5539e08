// What a job costs each party to a queue, in bytes and CPU time, and so how many threads one queue can feed.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { evaluate } from '../evaluation/index.js';
import { kind as policyName } from '../evaluation/jobs/policy-name.js';
import { openRunner } from '../jobs/open-runner.js';
import { parseAddress, connect } from '../jobs/queue/connection.js';
import { train } from '../training/index.js';
import { freePort } from './support/free-port.js';
import { cpuSeconds } from './support/timing.js';

const GIGABIT_BYTES_PER_S = 125e6;

type Totals = Record<'workerS' | 'coordinatorS' | 'redisS' | 'bytesIn' | 'bytesOut', number>;
type Read = () => Promise<Totals>;

const rounded = (value: number): number => Number(value.toPrecision(2));

function perJob(before: Totals, after: Totals, jobs: number): Totals {
  const keys = Object.keys(before) as (keyof Totals)[];
  return Object.fromEntries(keys.map((key) => [key, (after[key] - before[key]) / jobs])) as Totals;
}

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

/** From the end of the first PPO update, which warms up, to the end of the last but one, which may have missions beside it. */
async function rollouts(queue: string, read: Read, preset: 'quick' | 'velocity' | 'mappo-voxels'): Promise<Totals> {
  const stage = { scenarios: [preset === 'mappo-voxels' ? 'mixed:small' : 'mixed:tiny'], updates: 6, missions: 8 };
  const out = mkdtempSync(join(tmpdir(), 'caric-bench-'));
  const readings: Promise<Totals>[] = [];
  await train({
    ...{ queue, out, backend: 'wasm' },
    config: {
      preset,
      imitation: null,
      ppo: { criticWarmUp: 0 },
      curriculum: [stage],
      validation: { scenarios: stage.scenarios, missions: 1 },
    },
    onProgress: ({ row }) => void (row?.phase === 'ppo' && readings.push(read())),
  }).finally(() => rmSync(out, { recursive: true }));
  const totals = await Promise.all(readings);
  return perJob(totals[0], totals[stage.updates - 2], (stage.updates - 2) * stage.missions);
}

async function measure(queue: string, read: Read): Promise<void> {
  const empty = await emptyJobs(queue, read, 300, 0);
  const megabyte = await emptyJobs(queue, read, 30, 1e6);
  const work = {
    'eval: greedy, mixed:tiny': await missions(queue, read, 'mixed:tiny', 100),
    'eval: greedy, mixed:small': await missions(queue, read, 'mixed:small', 40),
    'train: quick': await rollouts(queue, read, 'quick'),
    'train: velocity': await rollouts(queue, read, 'velocity'),
    'train: mappo-voxels': await rollouts(queue, read, 'mappo-voxels'),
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

export function run(): Promise<void> {
  return withRedis(async (queue) => {
    const redis = await connect(parseAddress(queue));
    const worker = fork(new URL('./support/queue-worker.js', import.meta.url), [queue]);
    async function read(): Promise<Totals> {
      const coordinatorS = cpuSeconds();
      worker.send('cpu');
      const [[workerS], info] = await Promise.all([once(worker, 'message'), redis.info()]);
      const field = (name: string): number => Number(new RegExp(`^${name}:(.*)`, 'm').exec(info)?.[1]);
      const redisS = field('used_cpu_user') + field('used_cpu_sys');
      const [bytesIn, bytesOut] = [field('total_net_input_bytes'), field('total_net_output_bytes')];
      return { workerS: Number(workerS), coordinatorS, redisS, bytesIn, bytesOut };
    }
    try {
      await once(worker, 'message');
      await measure(queue, read);
    } finally {
      worker.kill();
      redis.disconnect();
    }
  });
}

/** Runs `work` against a Redis of its own, on loopback. */
export async function withRedis(work: (url: string) => Promise<void>): Promise<void> {
  const port = await freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''], { cwd: tmpdir() });
  try {
    await new Promise((ready, failed) => {
      server.stdout.on('data', (chunk) => String(chunk).includes('Ready to accept') && ready(undefined));
      server.on('error', failed).on('exit', () => failed(new Error('redis-server did not start.')));
    });
    await work(`redis://127.0.0.1:${port}`);
  } finally {
    server.kill();
  }
}
