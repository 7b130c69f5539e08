import { readdirSync, readFileSync, renameSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate } from '../../training/eval/index.js';
import { cli, tempDir } from '../support/cli.js';
import { backgroundCli } from '../support/redis.js';
import { HOP, resultsIn, withoutTimings, write, writeWall } from '../support/sweeps.js';

test('the results are the same with one worker, with two, and after a kill and a resume', async () => {
  const dir = tempDir();
  const out = join(dir, 'out');
  const config = { scenarios: [writeWall(dir)], policies: [HOP, 'greedy'], seeds: '0-3' };
  const one = withoutTimings(await evaluate({ ...config, workers: 1 }));
  expect(new Set(one.missions.map(({ metrics }) => metrics!.trajectoryHash)).size).toBe(8);
  expect(withoutTimings(await evaluate({ ...config, workers: 2 }))).toEqual(one);

  const args = ['eval', '--scenario', config.scenarios[0], '--policy', `${HOP},greedy`, '--seeds', '0-3', '--out', out];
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
  expect(withoutTimings(resultsIn(out))).toEqual(one);
  expect(resultsIn(out).missions[0].timings).toEqual(firstTimings);
  expect(readdirSync(out).sort()).toEqual(['manifest.json', 'missions', 'report.html', 'results.csv', 'results.json']);
});

test('a rerun confirms a moved project, and names the missions of a policy that is not repeatable', () => {
  const root = tempDir();
  const [dir, moved] = [join(root, 'a'), join(root, 'b')];
  mkdirSync(dir);
  const policy = write(
    dir,
    'named.mjs',
    `console.log('loading');
     const position = [0, 0, Number(process.env.CLIMB_M ?? 2)];
     export default { name: '=1+1', drone: ({ self }) => ({ act: () => (self === 'ex' ? { flight: { position } } : {}) }) };`,
  );
  const wall = writeWall(dir, { name: '</script><b>' });
  const first = cli(
    'eval',
    '--scenario',
    wall,
    '--policy',
    policy,
    '--seeds',
    '5',
    '--out',
    join(dir, 'out'),
    '--json',
  );
  expect(JSON.parse(first.stdout)).toEqual(resultsIn(join(dir, 'out')));
  expect(readFileSync(join(dir, 'out', 'results.csv'), 'utf8')).toContain(`\n"'=1+1",</script><b>,5,ok,`);
  renameSync(dir, moved);

  const rerun = ['eval', '--rerun', join(moved, 'out', 'manifest.json')];
  expect(cli(...rerun)).toMatchObject({ status: 0, stdout: expect.stringContaining('Confirmed') });
  const other = backgroundCli(rerun, { CLIMB_M: '3' });
  return other.exited.then((status) => {
    expect(status).toBe(1);
    expect(other.output()).toContain('1 of 1 missions differ.\n  =1+1 on </script><b>, seed 5');
  });
});

test('names a missing option', () => {
  const { status, stderr } = cli('eval', '--scenario', 'mbs', '--policy', 'idle');
  expect(status).toBe(2);
  expect(stderr).toContain('--out is missing');
});
