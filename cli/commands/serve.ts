import { Worker } from 'node:worker_threads';
import type { Command } from 'commander';
import { InputError } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import { reserveStdout } from '../stdout.js';

async function serveStandardStreams(): Promise<void> {
  const { stdin, stdout } = process;
  if (stdin.isTTY || stdout.isTTY) {
    throw new InputError('serve speaks a binary protocol, and is not for a terminal. The Python client starts it.');
  }
  // What a policy prints, on any thread, must not get between the frames.
  const write = reserveStdout();
  new Worker(packagePath('dist', 'bridges', 'python', 'watchdog.js'), { workerData: process.ppid }).unref();
  const { serve } = await import('../../bridges/python/serve.js');
  await serve(stdin, write, async () => ({
    ...(await import('../../viewer/page.js')),
    ...(await import('../leaderboard.js')),
    ...(await import('../writable.js')),
  }));
}

export function register(program: Command): void {
  program
    .command('serve')
    .description('be the back end of the Python client, on standard input and output')
    .action(serveStandardStreams);
}
