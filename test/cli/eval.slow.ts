import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate, readResults } from '../../evaluation/index.js';
import { cli, interruptAt, tempDir } from '../support/cli.js';
import { backgroundCli } from '../support/redis.js';
import { HOP, withoutTimings, write, writeWall } from '../support/sweeps.js';

test('the results are the same with one worker, with two, and after a kill and a resume', async () => {
  const dir = tempDir();
  const out = join(dir, 'out');
  const config = { scenarios: [writeWall(dir)], policies: [HOP, 'random'], seeds: '0-3' };
  const one = withoutTimings(await evaluate({ ...config, workers: 1 }));
  expect(new Set(one.missions.map(({ metrics }) => metrics!.trajectoryHash)).size).toBe(8);
  expect(withoutTimings(await evaluate({ ...config, workers: 2 }))).toEqual(one);

  const args = ['eval', '--scenario', config.scenarios[0], '--policy', `${HOP},random`, '--seeds', '0-3', '--out', out];
  const killed = backgroundCli([...args, '--workers', '1'], { HOLD_AT: '3' });
  await killed.until(/holding/);
  const saved = () => readdirSync(join(out, 'missions')).filter((name) => name.endsWith('.json'));
  await expect.poll(saved, { timeout: 30_000 }).toHaveLength(4);
  await killed.kill('SIGKILL');
  const firstTimings = JSON.parse(readFileSync(join(out, 'missions', '0.json'), 'utf8')).mission.timings;
  write(join(out, 'missions'), '1.json', '{"version": 1, "miss');

  const { status, stdout, stderr } = cli(...args);
  expect(status).toBe(0);
  expect(stderr).toContain('Resuming: 3 of 8 missions are saved');
  expect(stdout).toMatch(/Mean Q[^]*hop[^]*Paired difference/);
  expect(withoutTimings(readResults(out))).toEqual(one);
  expect(readResults(out).missions[0].timings).toEqual(firstTimings);
  expect(readdirSync(out).sort()).toEqual(['manifest.json', 'missions', 'report.html', 'results.csv', 'results.json']);
});

test('a Ctrl-C ends a sweep, and says how to go on', async () => {
  const dir = tempDir();
  const args = ['eval', '--scenario', writeWall(dir), '--policy', 'idle', '--out', join(dir, 'out'), '--workers', '1'];
  const stopped = backgroundCli(args, interruptAt('Missions to fly'));
  expect(await stopped.exited).toBeNull();
  expect(stopped.output()).toContain('The same command goes on');
});

test('names a missing option', () => {
  const { status, stderr } = cli('eval', '--scenario', 'mbs', '--policy', 'idle');
  expect(status).toBe(2);
  expect(stderr).toContain('--out is missing');
});
