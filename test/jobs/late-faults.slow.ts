import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import { evaluate } from '../../evaluation/index.js';
import { cli, tempDir } from '../support/cli.js';
import { describeRedis, startQueueWorker, startRedis } from '../support/redis.js';
import { HOP, write, writeRejecting, writeWall } from '../support/sweeps.js';

const LATE = packagePath('test', 'fixtures', 'policies', 'late.mjs');

describe('on local threads', () => {
  test.each([
    ['throw', 'Its thread ended: boom'],
    ['reject', 'Its thread ended: boom'],
    ['exit', 'Its thread ended: worker exited with code: 3'],
    ['hang', 'It hung: no progress for 2 s.'],
  ])('a timer that one mission leaves to %s in the next fails neither, and is reported', async (fault, reason) => {
    vi.stubEnv('LATE_FAULT', fault);
    onTestFinished(() => void vi.unstubAllEnvs());
    const notices: string[] = [];
    const { missions } = await evaluate({
      ...{ scenarios: [writeWall(tempDir())], policies: [LATE, 'idle'], seeds: '0-1' },
      ...{ workers: 1, hangTimeoutS: 2, onNotice: (notice) => notices.push(notice) },
    });
    expect(missions.map(({ error }) => error)).toEqual([null, null, null, null]);
    expect(notices).toEqual([`${LATE} failed after its mission had ended. No mission is charged with that. ${reason}`]);
  });

  test('a module that spoils the globals of its thread does not change the flight of another policy', async () => {
    const dir = tempDir();
    const source = 'export default { drone: () => ((Math.sqrt = () => NaN), { act: () => ({}) }) };';
    const config = { scenarios: [writeWall(dir)], seeds: '0', workers: 1 };
    const flights = async (policies: string[]) =>
      (await evaluate({ ...config, policies })).missions.slice(-2).map(({ error, metrics }) => error ?? metrics);
    expect(await flights([write(dir, 'spoils.mjs', source), HOP, 'greedy'])).toEqual(await flights([HOP, 'greedy']));
  });

  test('a module that rejects a promise as it loads is the one that is refused', async () => {
    const dir = tempDir();
    const source = `Promise.reject(new Error('boom')); export default { drone: () => ({ act: () => ({}) }) };`;
    const policies = [write(dir, 'early.mjs', source), HOP];
    await expect(evaluate({ scenarios: [writeWall(dir)], policies })).rejects.toThrow(/early\.mjs: .*boom/);
  });

  test('more modules than the pool keeps threads for all fly', async () => {
    const dir = tempDir();
    const policies = Array.from({ length: 10 }, (_, i) =>
      write(dir, `${i}.mjs`, `export default { name: 'p${i}', drone: () => ({ act: () => ({}) }) };`),
    );
    const { missions } = await evaluate({ scenarios: [writeWall(dir)], policies, seeds: '0', workers: 1 });
    expect(missions.map(({ error }) => error)).toEqual(Array(10).fill(null));
  });
});

test('`run` prints no score for a policy that rejects a promise, but its stack, and exits with 1', () => {
  const dir = tempDir();
  const { status, stdout, stderr } = cli('run', '--scenario', writeWall(dir), '--policy', writeRejecting(dir));
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/Error: boom\n.*rejects\.mjs/);
});

describeRedis('on a queue worker', () => {
  test('each mission is charged only with its own faults', async () => {
    const { url } = await startRedis();
    const dir = tempDir();
    const modules = [writeRejecting(dir), LATE];
    const worker = await startQueueWorker(url, ['--policy', modules.join()], { LATE_FAULT: 'exit' });
    const policies = [...modules, 'greedy'];
    const { missions } = await evaluate({ scenarios: [writeWall(dir)], policies, seeds: '0-1', queue: url });
    const errors = missions.map(({ error }) => error);
    expect(errors).toEqual(['Its thread ended: boom', null, null, 'Its thread ended: boom', null, null]);
    await worker.until(/late\.mjs failed after its mission had ended/);
  });
});
