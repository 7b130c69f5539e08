import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readResults, rerun, type MissionResult, type Results } from '../../evaluation/index.js';
import { replayCommand } from '../../evaluation/replay-command.js';
import { CLI, cli, tempDir } from '../support/cli.js';
import { HOP, write, writeWall } from '../support/sweeps.js';

/** Three modules that differ, as three training runs would. */
const writeRuns = (dir: string) =>
  ['a', "it's b", 'c'].map((name, i) =>
    write(
      dir,
      `${name}.mjs`,
      `import hop from '${pathToFileURL(HOP)}';
       export default { ...hop, drone: (briefing, random) => (${'random.next(), '.repeat(i)}hop.drone(briefing, random)) };`,
    ),
  );

/** Runs the report's command in a shell, and returns the hash of the flight. */
function replay(results: Results, mission: MissionResult) {
  const cwd = tempDir();
  const command = replayCommand(results, mission)!
    .replaceAll('npx caric-gym', '"$NODE" "$CLI"')
    .replace(' run ', ' run --json ');
  const output = execFileSync('sh', ['-c', command], {
    cwd,
    env: { NODE: process.execPath, CLI },
    encoding: 'utf8',
    stdio: 'pipe',
  });
  expect(existsSync(join(cwd, 'mission.html'))).toBe(true);
  return JSON.parse(output.split('\n')[0]).trajectoryHash;
}

test('training runs make one entry, which reruns and replays', async () => {
  const dir = tempDir();
  const [out, runs] = [join(dir, 'out'), writeRuns(dir)];
  const flags = ['--policy', `ppo=${runs.join('+')},idle`, '--seeds', '0-1', '--workers', '1', '--out', out];
  expect(cli('eval', '--scenario', writeWall(dir), ...flags).stdout).toContain('ppo has 3 training runs');
  const results = readResults(out);
  expect(results.policies).toEqual(['ppo', 'idle']);
  expect(results.missions.map(({ run }) => run)).toEqual([1, 2, 3, undefined, 1, 2, 3, undefined]);
  expect(new Set(results.missions.map(({ metrics }) => metrics!.trajectoryHash)).size).toBe(8);
  expect(readFileSync(join(out, 'results.csv'), 'utf8').split('\n')[2]).toMatch(/^ppo,.*,ideal,2,/);
  expect((await rerun(out, { workers: 1 })).different).toEqual([]);
  expect(replay(results, results.missions[5])).toBe(results.missions[5].metrics!.trajectoryHash);
});

test('several tasks are each flown as alone, beside sweep, and rerun', async () => {
  const out = tempDir();
  const flags = ['--policy', 'reactive', '--seeds', '1', '--workers', '1', '--out', out];
  expect(cli('eval', '--task', 'solo-v1,talk-v1', ...flags).stdout).toMatch(
    /% of sweep's Q[^]*talk-v1[^]*Mean of these/,
  );
  const results = readResults(out);
  expect(results).toMatchObject({
    policies: ['reactive', 'sweep'],
    scenarios: ['solo-v1', 'talk-v1'],
    profile: 'fast',
  });
  const [, , ours, theirs] = results.missions;
  expect(results.summary.shares!.standings[0].scenarios[1]!.value).toBe(ours.q / theirs.q);
  expect(replay(results, ours)).toBe(ours.metrics!.trajectoryHash);
  expect((await rerun(out, { workers: 1 })).different).toEqual([]);
});
