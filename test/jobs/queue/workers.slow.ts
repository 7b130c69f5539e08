import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/core/package.js';
import { evaluate, type EvaluateProgress, readResults } from '../../../evaluation/index.js';
import { openRunner } from '../../../jobs/open-runner.js';
import { tempDir } from '../../support/cli.js';
import {
  background,
  backgroundCli,
  describeRedis,
  redisClient,
  startQueueWorker,
  startRedis,
} from '../../support/redis.js';
import { HOP, withoutTimings, write, writeWall } from '../../support/sweeps.js';

/** Starts a sweep on two workers, and comes back when each is held in the middle of its second mission. */
async function heldSweep(url: string, queueWaitS?: number) {
  const dir = tempDir();
  const config = { scenarios: [writeWall(dir)], policies: [HOP], seeds: '0-9' };
  const start = () => startQueueWorker(url, ['--policy', HOP], { HOLD_AT: '2', RELEASE: join(dir, 'release') });
  const workers = await Promise.all([start(), start()]);
  const reported: number[] = [];
  const onProgress = ({ mission }: EvaluateProgress) => mission && reported.push(mission.seed);
  const sweep = evaluate({ ...config, queue: url, queueWaitS, onProgress });
  await Promise.race([sweep, Promise.all(workers.map((worker) => worker.until(/holding/)))]);
  return {
    workers,
    sweep,
    async releaseAndCompare() {
      write(dir, 'release', '');
      expect(withoutTimings(await sweep)).toEqual(withoutTimings(await evaluate(config)));
      expect(reported.sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    },
  };
}

describeRedis('two workers give the results of a local run, each mission once', () => {
  test('when one is killed in mid-job', async () => {
    const { workers, releaseAndCompare } = await heldSweep((await startRedis()).url);
    await workers[0].kill('SIGKILL');
    await releaseAndCompare();
    expect(workers[1].output().match(/Finished mission/g)).toHaveLength(9);
  });

  test.each([
    ['and loses all its data', []],
    ['from its journal', ['--appendonly', 'yes', '--appendfsync', 'always']],
  ])('when Redis is killed and restarts %s', async (_how, flags) => {
    const redis = await startRedis(() => flags);
    const { releaseAndCompare } = await heldSweep(redis.url);
    await redis.restart();
    await releaseAndCompare();
  });

  test('when jobs end while Redis is away', async () => {
    const redis = await startRedis();
    const { workers, releaseAndCompare } = await heldSweep(redis.url);
    await redis.kill();
    const compared = releaseAndCompare();
    await workers[0].until(/Lost Redis/);
    await redis.restart();
    await compared;
  });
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
    expect(withoutTimings(readResults(out))).toEqual(withoutTimings(local));
    expect(worker.output().match(/Finished mission/g)).toHaveLength(4);
    const files = readdirSync(out).filter((name) => name !== 'missions');
    const written = files.map((name) => readFileSync(join(out, name), 'utf8'));
    expect([command.output(), worker.output(), ...written].filter((text) => text.includes('sesame'))).toEqual([]);
    expect(await (await redisClient(secretUrl)).keys('caric-gym:run:*')).toEqual([]);
    expect(await worker.kill('SIGTERM')).toBe(0);
    await expect(openRunner({ queue: url.replace('//', '//:wrong@') })).rejects.toThrow('Check the password');
    await expect(openRunner({ queue: url })).rejects.toThrow('Check the password');
  });

  test('gives up on a Redis that stays away, and its workers can still be stopped', async () => {
    const redis = await startRedis();
    const { sweep, workers } = await heldSweep(redis.url, 3);
    await redis.kill();
    await expect(sweep).rejects.toThrow(`Redis at ${redis.url} does not answer. Gave up after 3 s`);
    expect(await workers[0].kill('SIGTERM')).toBe(0);
  });

  test('gives no job to a worker of another build', async () => {
    const { url } = await startRedis();
    const copy = tempDir();
    for (const name of ['dist', 'package.json']) cpSync(packagePath(name), join(copy, name), { recursive: true });
    symlinkSync(packagePath('node_modules'), join(copy, 'node_modules'), 'junction');
    appendFileSync(join(copy, 'dist', 'src', 'core', 'scalar.js'), '// edited\n');
    const worker = background(process.execPath, [join(copy, 'dist', 'cli', 'main.js'), 'worker', '--queue', url]);
    await worker.until(/is ready/);
    const args = ['--scenario', writeWall(copy), '--policy', 'idle', '--out', join(copy, 'out'), '--queue-wait', '2'];
    const command = backgroundCli(['eval', ...args, '--queue', url]);
    expect(await command.exited).toBe(2);
    expect(command.output()).toMatch(/Refused the worker[^]*No worker of version/);
    expect(worker.output()).not.toContain('Started');
  });

  test('works over TLS, and refuses a certificate that it cannot trust', async () => {
    const dir = tempDir();
    const [key, certificate] = [join(dir, 'key.pem'), join(dir, 'certificate.pem')];
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ');
    expect(spawnSync('openssl', [...request, '-keyout', key, '-out', certificate]).status).toBe(0);
    const files = ['--tls-cert-file', certificate, '--tls-key-file', key, '--tls-auth-clients', 'no'];
    const { port } = await startRedis((free) => ['--port', '0', '--tls-port', `${free}`, ...files]);
    const [url, trust] = [`rediss://127.0.0.1:${port}`, { NODE_EXTRA_CA_CERTS: certificate }];
    await startQueueWorker(url, [], trust);
    const args = ['eval', '--scenario', writeWall(dir), '--policy', 'idle', '--out', join(dir, 'out'), '--queue', url];
    const distrustful = backgroundCli(args);
    expect(await distrustful.exited).toBe(2);
    expect(distrustful.output()).toMatch(/self.signed certificate.*NODE_EXTRA_CA_CERTS/);
    expect(await backgroundCli(args, trust).exited).toBe(0);
  });
});
