import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { evaluate, rerun, type Results } from '../../evaluation/index.js';
import { replayCommand } from '../../evaluation/replay-command.js';
import { cli, tempDir } from '../support/cli.js';
import { write } from '../support/sweeps.js';

const ACTOR = `import { actorPolicy } from 'caric-gym';
export default actorPolicy('mine', { task: 'team-v2' }, (_, random) => () => ({
  action: [1, 0, 0.3, 1, 0, 0].map((part) => part + 0.4 * random.normal()),
  message: Array.from({ length: 8 }, () => random.uniform(-1, 1)),
}));`;

const home = mkdtempSync(join(tmpdir(), 'caric-gym-actions-'));
const original = join(home, 'out');
let results: Results;

beforeAll(async () => {
  const mine = write(home, 'mine.mjs', ACTOR);
  results = await evaluate({ task: 'team-v2', policies: [mine, 'idle'], seeds: [0], workers: 1, out: original });
  rmSync(mine);
}, 60_000);
afterAll(() => rmSync(home, { recursive: true }));

function copy(): string {
  const out = join(tempDir(), 'out');
  cpSync(original, out, { recursive: true });
  return out;
}

test('only a policy that is held to the task has stored actions, and 200 missions of them fit in 10 MB', () => {
  expect(readdirSync(join(original, 'actions'))).toEqual(['0.json.gz']);
  expect(results.missions[0].metrics).toMatchObject({ crashes: 0 });
  expect(200 * statSync(join(original, 'actions', '0.json.gz')).size).toBeLessThan(10e6);
});

test('a policy that is gone is confirmed from its actions, and can be flown from them', async () => {
  expect(await rerun(copy(), { workers: 1 })).toMatchObject({ different: [], alteredFiles: [], fromActions: ['mine'] });
  const run = JSON.parse(cli('run', '--actions', join(original, 'actions', '0.json.gz'), '--json').stdout);
  expect(run).toMatchObject({ q: results.missions[0].q, trajectoryHash: results.missions[0].metrics?.trajectoryHash });
  const hosted = { ...results, inputs: { ...results.inputs!, policies: [[null], ['idle']], folder: 'my out' } };
  expect(replayCommand(hosted, results.missions[0])).toContain("run --actions 'my out/actions/0.json.gz'");
});

test('a changed Q is caught in every file that holds it, and so is an action that changes no flight', async () => {
  const out = copy();
  const edit = (file: string, change: (text: string) => string): void =>
    writeFileSync(join(out, file), change(readFileSync(join(out, file), 'utf8')));
  const { q } = results.missions[0];
  expect(q).toBeGreaterThan(0);
  // In results.json the first is the summary's.
  for (const file of ['results.json', 'results.csv', 'missions/0.json'])
    edit(file, (text) => text.replace(`${q}`, '999'));
  const actions = join(out, 'actions', '0.json.gz');
  const stored = JSON.parse(gunzipSync(readFileSync(actions)).toString());
  stored.drones[0].actions[0].message[0] = 0;
  writeFileSync(actions, gzipSync(JSON.stringify(stored)));
  const { alteredFiles, different } = await rerun(out, { workers: 1 });
  expect(alteredFiles).toEqual(['results.json', 'results.csv', 'missions/0.json', 'actions/0.json.gz']);
  expect(different.map(({ policy }) => policy)).toEqual(['mine']);
});

test('a damaged file of actions is not confirmed, and a missing one is named', async () => {
  const out = copy();
  write(out, 'actions/0.json.gz', 'cut');
  expect((await rerun(out, { workers: 1 })).different).toMatchObject([{ error: expect.stringContaining('damaged') }]);
  rmSync(join(out, 'actions'), { recursive: true });
  await expect(rerun(out, { workers: 1 })).rejects.toThrow(/actions.0\.json\.gz/);
});
