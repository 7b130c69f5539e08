import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { freePort } from '../../bench/support/free-port.js';
import { parseAddress, connect } from '../../jobs/queue/connection.js';
import { CLI, tempDir } from './cli.js';
import { describeWith } from './shared.js';

export const describeRedis = (name: string, suite: () => void) =>
  describeWith('redis-server', spawnSync('redis-server', ['--version']).status === 0, name, suite);

/** A child process that is killed when the running test ends. */
export function background(command: string, args: string[], env: Record<string, string> = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const exited = once(child, 'close').then(([status]) => status as number | null);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const kill = (signal: NodeJS.Signals = 'SIGKILL') => (child.kill(signal), exited);
  onTestFinished(async () => void (await kill()));
  async function until(pattern: RegExp) {
    while (!pattern.test(output)) {
      const ended = await Promise.race([exited.then(() => true), new Promise((wake) => setTimeout(wake, 10))]);
      if (ended && !pattern.test(output)) throw new Error(`It ended without printing ${pattern}:\n${output}`);
    }
  }
  return { exited, kill, until, output: () => output };
}

export const backgroundCli = (args: string[], env: Record<string, string> = {}) =>
  background(process.execPath, [CLI, ...args], env);

/** A Redis of the running test's own, on loopback. Unless `flags` say otherwise, a restart loses all its data. */
export async function startRedis(flags: (port: number) => string[] = () => []) {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', tempDir(), ...flags(port)];
  async function start() {
    const started = background('redis-server', args);
    await started.until(/Ready to accept connections/);
    return started;
  }
  let server = await start();
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    kill: () => server.kill(),
    async restart() {
      await server.kill();
      server = await start();
    },
  };
}

/** A `caric-gym worker` with one thread, ready for jobs. */
export async function startQueueWorker(url: string, args: string[] = [], env: Record<string, string> = {}) {
  const worker = backgroundCli(['worker', '--queue', url, '--workers', '1', ...args], env);
  await worker.until(/is ready/);
  return worker;
}

export async function redisClient(url: string) {
  const redis = await connect(parseAddress(url));
  onTestFinished(() => redis.disconnect());
  return redis;
}
