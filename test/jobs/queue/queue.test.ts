import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { freePort } from '../../../bench/support/free-port.js';
import { evaluate } from '../../../evaluation/index.js';
import { openRunner } from '../../../jobs/open-runner.js';
import { announce } from '../../../jobs/queue/wire.js';
import { tempDir } from '../../support/cli.js';
import { describeRedis, redisClient, startQueueWorker, startRedis } from '../../support/redis.js';
import { HOP, writeWall } from '../../support/sweeps.js';

test('an unreachable Redis is named, without its password', async () => {
  const port = await freePort();
  const message = await openRunner({ queue: `redis://:sesame@127.0.0.1:${port}` }).catch((error) => error.message);
  expect(message).toContain(`Cannot reach Redis at redis://127.0.0.1:${port}: connect ECONNREFUSED`);
  expect(message).not.toContain('sesame');
});

describeRedis('a queue', () => {
  test('runs only the modules and the kinds of job that the worker itself has', async () => {
    const { url } = await startRedis();
    await startQueueWorker(url);
    await expect(evaluate({ scenarios: [writeWall(tempDir())], policies: [HOP], queue: url })).rejects.toThrow(
      /lacks a module.*--policy FILE/,
    );

    const runner = await openRunner({ queue: url });
    onTestFinished(() => runner.close());
    const send = async (name: string, input: unknown) =>
      (await runner.run({ name, input: z.unknown(), output: z.unknown(), blobs: () => [], run() {} }, [input]))[0];
    expect(await send('policy-name', { kind: 'built-in', name: 'idle' })).toEqual({ ok: true, output: 'idle' });
    expect(await send('policy-name', { kind: 'built-in', name: HOP })).toMatchObject({ ok: false });
    expect(await send('policy-name', { kind: 'module', path: HOP })).toMatchObject({ ok: false });
    expect(await send('absent', {})).toMatchObject({ ok: false });
    // A file beside the kinds is not one of them.
    expect(await send('kinds', {})).toEqual({ ok: false, error: 'This process runs no job of kind "kinds".' });
  });

  test('refuses a worker of another version, and says that it has none', async () => {
    const { url } = await startRedis();
    await announce(await redisClient(url), { name: 'old/1', build: '0.0.1', threads: 4 });
    const notices: string[] = [];
    const onNotice = (notice: string) => notices.push(notice);
    await expect(
      evaluate({ scenarios: [writeWall(tempDir())], policies: ['idle'], queue: url, queueWaitS: 2, onNotice }),
    ).rejects.toThrow(/^No worker of version .* Gave up after 2 s/);
    expect(notices).toEqual([
      expect.stringContaining('Refused the worker old/1: it runs version 0.0.1'),
      expect.stringContaining(`Start one: caric-gym worker --queue ${url}`),
    ]);
  });
});
