import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { expect, test, vi } from 'vitest';
import { evaluate, type EvaluateOptions } from '../../../evaluation/index.js';
import { buildName, LEFTOVER_TTL_S } from '../../../jobs/queue/wire.js';
import { tempDir } from '../../support/cli.js';
import { backgroundCli, describeRedis, redisClient, startQueueWorker, startRedis } from '../../support/redis.js';
import { HOP, write, writeWall } from '../../support/sweeps.js';

const queueKey = (name: string) => `caric-gym:${buildName()}:${name}`;
const eventually = (check: () => Promise<void> | void) => vi.waitFor(check, { timeout: 60_000, interval: 50 });
const fill = (redis: Redis) => redis.config('SET', 'maxmemory', '1');
const makeRoom = (redis: Redis) => redis.config('SET', 'maxmemory', '0');

/** Starts a Redis, and gives the URL of a user with only `rights`. */
async function redisWithUser(rights: string) {
  const { url } = await startRedis();
  const admin = await redisClient(url);
  await admin.call('ACL', 'SETUSER', 'drones', 'on', '>sesame', ...rights.split(' '));
  return url.replace('//', '//drones:sesame@');
}

/** Starts two missions on the queue. `errors` has an entry for each, null if it was flown. */
function sweep(queue: string, options: Partial<EvaluateOptions> = {}) {
  const notices: string[] = [];
  const config = { scenarios: [writeWall(tempDir())], policies: ['idle'], seeds: '0-1', queue };
  const results = evaluate({ ...config, onNotice: (notice) => notices.push(notice), ...options });
  return {
    errors: results.then(({ missions }) => missions.map(({ error }) => error)),
    until: (pattern: RegExp) => Promise.race([results, eventually(() => expect(notices.join('\n')).toMatch(pattern))]),
  };
}

async function keysThatNeverExpire(redis: Redis) {
  const keys = await redis.keys('*');
  const ttls = await Promise.all(keys.map((key) => redis.ttl(key)));
  return keys.filter((_, i) => ttls[i] === -1 || ttls[i] > LEFTOVER_TTL_S);
}

describeRedis('a Redis user', () => {
  test('needs no dangerous command, and no key but ours', async () => {
    const url = await redisWithUser('+@all -@dangerous ~caric-gym:*');
    const worker = await startQueueWorker(url);
    expect(await sweep(url).errors).toEqual([null, null]);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(worker.output()).not.toMatch(/error|NOPERM/i);
  });

  test.each(['-@scripting ~*', '-rpoplpush ~*', '-@blocking ~*', '~other:*'])(
    'with too few rights (%s) stops a worker, with the cure',
    async (rights) => {
      const worker = backgroundCli(['worker', '--queue', await redisWithUser(`+@all ${rights}`)]);
      expect(await worker.exited).toBe(2);
      expect(worker.output()).toMatch(/error: The queue at .* failed: .* Give the Redis user the rights/);
      expect(worker.output().split('\n').length).toBeLessThan(5);
    },
  );

  test('with too few rights stops a run, with the cure', async () => {
    await expect(sweep(await redisWithUser('+@all -@scripting ~*')).errors).rejects.toThrow('Give the Redis user');
  });
});

describeRedis('a worker that Redis refuses', () => {
  test('pauses between tries, says so once, and goes on when it can', async () => {
    const { url } = await startRedis();
    const redis = await redisClient(url);
    await redis.set(queueKey('wait'), 'not a list');
    const worker = await startQueueWorker(url);
    const refusals = async () => Number(/errorstat_WRONGTYPE:count=(\d+)/.exec(await redis.info('errorstats'))?.[1]);
    const announced = () => redis.zrange('caric-gym:workers', '0', '-1', 'WITHSCORES');
    const first = await announced();
    await eventually(async () => expect(await announced()).not.toEqual(first));
    await redis.del(queueKey('wait'));
    // With no pause there are thousands between two announcements.
    expect(await refusals()).toBeLessThan(100);
    expect(await sweep(url).errors).toEqual([null, null]);
    expect(worker.output().match(/WRONGTYPE/g)).toHaveLength(1);
  });
});

describeRedis('what is left in Redis', () => {
  test('expires after a Ctrl-C, and a job that has expired troubles no later worker', async () => {
    const { url } = await startRedis();
    const redis = await redisClient(url);
    const dir = tempDir();
    const args = ['--scenario', writeWall(dir), '--policy', 'idle', '--out', join(dir, 'out'), '--queue', url];
    const command = backgroundCli(['eval', ...args]);
    await command.until(/No worker/);
    await command.kill('SIGINT');
    const [job] = await redis.lrange(queueKey('wait'), 0, -1);
    expect(await redis.exists(queueKey(job))).toBe(1);
    expect(await keysThatNeverExpire(redis)).toEqual([]);

    await redis.pexpire(queueKey(job), 1);
    const worker = await startQueueWorker(url);
    expect(await sweep(url).errors).toEqual([null, null]);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(await redis.exists(queueKey('wait'), queueKey('active')), worker.output()).toBe(0);
    expect(await keysThatNeverExpire(redis)).toEqual([]);
  });

  test('may be evicted: a job whose list is gone is submitted again', async () => {
    const { url } = await startRedis();
    const { errors, until } = sweep(url);
    await until(/No worker/);
    expect(await (await redisClient(url)).del(queueKey('wait'))).toBe(1);
    await startQueueWorker(url);
    expect(await errors).toEqual([null, null]);
  });
});

describeRedis('a Redis that is out of memory', () => {
  test('at the start is waited for, by the run and by the worker', async () => {
    const { url } = await startRedis();
    const redis = await redisClient(url);
    await fill(redis);
    const worker = await startQueueWorker(url);
    const { errors, until } = sweep(url);
    await until(/refuses commands: OOM .* Waiting\./);
    await makeRoom(redis);
    expect(await errors).toEqual([null, null]);
    expect(worker.output().match(/OOM/g)).toHaveLength(1);
  });

  test('in mid-job costs no result', async () => {
    const { url } = await startRedis();
    const redis = await redisClient(url);
    const dir = tempDir();
    const worker = await startQueueWorker(url, ['--policy', HOP], { HOLD_AT: '1', RELEASE: join(dir, 'release') });
    const { errors, until } = sweep(url, { policies: [HOP] });
    await worker.until(/holding/);
    await fill(redis);
    write(dir, 'release', '');
    await Promise.all([worker.until(/Finished mission/), until(/refuses commands: OOM/)]);
    await makeRoom(redis);
    expect(await errors).toEqual([null, null]);
    expect(worker.output().match(/Started mission/g)).toHaveLength(2);
  });

  test('for longer than the wait ends the run, with the reason', async () => {
    const { url } = await startRedis();
    await fill(await redisClient(url));
    await expect(sweep(url, { queueWaitS: 2 }).errors).rejects.toThrow(/refuses commands: OOM .* Gave up after 2 s/);
  });
});
