import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { connect, parseAddress } from '../../jobs/queue/connection.js';
import { threadClockS } from '../../evaluation/cpu-clock.js';
import { freePort } from './free-port.js';
import { cpuSeconds } from './timing.js';

/** CPU seconds, and the bytes by Redis's own counters. The coordinator's main thread is part of `coordinatorS`. */
export type Totals = Record<'workerS' | 'coordinatorS' | 'mainThreadS' | 'redisS' | 'bytesIn' | 'bytesOut', number>;
export type Read = () => Promise<Totals>;

export const rounded = (value: number): number => Number(value.toPrecision(2));

export function perJob(before: Totals, after: Totals, jobs: number): Totals {
  const keys = Object.keys(before) as (keyof Totals)[];
  return Object.fromEntries(keys.map((key) => [key, (after[key] - before[key]) / jobs])) as Totals;
}

/** Runs `measure` against a Redis and a one-thread worker. This process is the coordinator. */
export function withMeteredQueue(measure: (queue: string, read: Read) => Promise<void>): Promise<void> {
  return withRedis(async (queue) => {
    const redis = await connect(parseAddress(queue));
    const worker = fork(new URL('./queue-worker.js', import.meta.url), [queue]);
    async function read(): Promise<Totals> {
      const [coordinatorS, mainThreadS] = [cpuSeconds(), threadClockS()];
      worker.send('cpu');
      const [[workerS], info] = await Promise.all([once(worker, 'message'), redis.info()]);
      const field = (name: string): number => Number(new RegExp(`^${name}:(.*)`, 'm').exec(info)?.[1]);
      const redisS = field('used_cpu_user') + field('used_cpu_sys');
      const [bytesIn, bytesOut] = [field('total_net_input_bytes'), field('total_net_output_bytes')];
      return { workerS: Number(workerS), coordinatorS, mainThreadS, redisS, bytesIn, bytesOut };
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
