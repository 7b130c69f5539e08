import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { freePort } from '../../../bench/support/redis.js';
import { evaluate } from '../../../training/eval/index.js';
import { openRunner } from '../../../training/jobs/open-runner.js';
import { parseAddress } from '../../../training/queue/address.js';
import { connect } from '../../../training/queue/connection.js';
import { announce } from '../../../training/queue/roster.js';
import { tempDir } from '../../support/cli.js';
import { backgroundCli, describeRedis, startQueueWorker, startRedis } from '../../support/redis.js';
import { HOP, resultsIn, withoutTimings, writeWall } from '../../support/sweeps.js';

async function client(url: string) {
  const redis = await connect(parseAddress(url));
  onTestFinished(() => redis.disconnect());
  return redis;
}

test('an unreachable Redis is named, without its password', async () => {
  const port = await freePort();
  const message = await openRunner({ queue: `redis://:sesame@127.0.0.1:${port}` }).catch((error) => error.message);
  expect(message).toContain(`Cannot reach Redis at redis://127.0.0.1:${port}: connect ECONNREFUSED`);
  expect(message).not.toContain('sesame');
});

describeRedis('a queue', () => {
  test('gives the results of a local run, leaves no password and no data behind, and stops on a signal', async () => {
    const { url } = await startRedis(() => ['--requirepass', 'open/sesame']);
    const secretUrl = url.replace('//', '//:open%2Fsesame@');
    const dir = tempDir();
    const [wall, out] = [writeWall(dir), join(dir, 'out')];
    const worker = await startQueueWorker(url, ['--policy', HOP], { CARIC_GYM_QUEUE_PASSWORD: 'open/sesame' });
    const args = ['eval', '--scenario', wall, '--policy', `${HOP},random`, '--seeds', '0-1', '--out', out, '--queue'];
    const command = backgroundCli(args, { CARIC_GYM_QUEUE: secretUrl });
    expect(await command.exited, command.output()).toBe(0);

    const local = await evaluate({ scenarios: [wall], policies: [HOP, 'random'], seeds: '0-1', workers: 1 });
    expect(withoutTimings(resultsIn(out))).toEqual(withoutTimings(local));
    expect(worker.output().match(/Finished mission/g)).toHaveLength(4);
    const files = readdirSync(out).filter((name) => name !== 'missions');
    const written = files.map((name) => readFileSync(join(out, name), 'utf8'));
    expect([command.output(), worker.output(), ...written].filter((text) => text.includes('sesame'))).toEqual([]);
    expect(await (await client(secretUrl)).keys('caric-gym:run:*')).toEqual([]);
    expect(await worker.kill('SIGTERM')).toBe(0);
    await expect(openRunner({ queue: url.replace('//', '//:wrong@') })).rejects.toThrow('Check the password');
    await expect(openRunner({ queue: url })).rejects.toThrow('Check the password');
  });

  test('runs only the modules and the kinds of job that the worker itself has', async () => {
    const { url } = await startRedis();
    await startQueueWorker(url);
    await expect(evaluate({ scenarios: [writeWall(tempDir())], policies: [HOP], queue: url })).rejects.toThrow(
      /lacks a policy module.*--policy FILE/,
    );

    const runner = await openRunner({ queue: url });
    onTestFinished(() => runner.close());
    const send = async (name: string, input: unknown) =>
      (await runner.run({ name, input: z.unknown(), output: z.unknown(), blobs: () => [], run() {} }, [input]))[0];
    expect(await send('policy-name', { kind: 'built-in', name: 'idle' })).toEqual({ ok: true, output: 'idle' });
    expect(await send('policy-name', { kind: 'built-in', name: HOP })).toMatchObject({ ok: false });
    expect(await send('policy-name', { kind: 'module', path: HOP })).toMatchObject({ ok: false });
    expect(await send('absent', {})).toMatchObject({ ok: false });
  });

  test('refuses a worker of another version, and says that it has none', async () => {
    const { url } = await startRedis();
    await announce(await client(url), { name: 'old/1', build: '0.0.1', threads: 4 });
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
