// What a project's stored files say of where it is, and how its runs go on once something has moved.
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadPolicy } from '../../dist/evaluation/index.js';
import { train } from '../../dist/training/index.js';
import { contentHash } from '../../jobs/blobs.js';
import { packagePath } from '../../src/core/package.js';
import { cliIn, tempDir } from '../support/cli.js';

const USER = 'ann-the-user';
const scenario = (budgetS) => JSON.stringify({ version: 1, base: 'mixed:tiny:points=100', budgetS });
const json = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

function project() {
  const root = join(tempDir(), USER, 'project');
  mkdirSync(root, { recursive: true });
  writeFileSync(join(root, 'a.json'), scenario(4));
  writeFileSync(join(root, 'b.json'), scenario(5));
  return root;
}

const runIn = (cwd, command) => cliIn(cwd, ...command.split(' '));

/** The files under `folder` that hold the user's name. */
const naming = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => {
    if (statSync(join(folder, name)).isDirectory()) return false;
    const bytes = readFileSync(join(folder, name));
    return (name.endsWith('.gz') ? gunzipSync(bytes) : bytes).includes(USER);
  });

const brief = { task: 'solo-v2', network: { hidden: [4], criticHidden: [4] }, imitation: null };
const flying = (...scenarios) => ({
  ...brief,
  curriculum: [{ scenarios, updates: 2, missions: 1 }],
  validation: { missions: 1 },
});

function trainOneUpdate(out, config) {
  const stopper = new AbortController();
  const onProgress = ({ row }) => row?.phase === 'ppo' && stopper.abort();
  return train({ out, config, workers: 1, signal: stopper.signal, onProgress });
}
const resume = (out, config) => train({ out, config, resume: true, workers: 1 });
const last = (out) => readFileSync(join(out, 'last.safetensors'));

test("a run names its user's files from its own folder, in all that it writes", () => {
  const root = project();
  writeFileSync(
    join(root, 'task.mjs'),
    `export default { task: 'solo-v2', scenario: ${JSON.stringify([join(root, 'a.json'), join(root, 'b.json')])} };`,
  );
  const first = { ...flying(), task: undefined, options: 'task.mjs' };
  const imitation = { teacher: 'runs/first', missions: 1, daggerRounds: 0, epochs: 1 };
  const second = { ...flying('a.json'), from: 'runs/first', imitation };
  for (const [name, config] of Object.entries({ first, second })) {
    writeFileSync(join(root, `${name}.json`), JSON.stringify(config));
    const { status, stderr } = runIn(root, `train --config ${name}.json --out runs/${name} --workers 1`);
    expect(status, stderr).toBe(0);
  }
  expect(naming(join(root, 'runs'))).toEqual([]);
  expect(json(root, 'runs/first/manifest.json')).toMatchObject({
    config: { options: '../../task.mjs' },
    taskChanges: { scenario: ['../../a.json', '../../b.json'] },
  });
  const { config, inputs } = json(root, 'runs/second/manifest.json');
  expect([config.from, config.imitation.teacher]).toEqual(['../first', '../first']);
  expect(Object.keys(inputs)).toEqual(['../../a.json', '../first']);
});

test('a run ends on the same bytes after its project has moved, or it alone, and knows its files by their content', async () => {
  const root = project();
  const [a, b, whole, stopped] = ['a.json', 'b.json', 'whole', 'stopped'].map((name) => join(root, name));
  await train({ out: whole, config: flying(a, b), workers: 1 });
  await trainOneUpdate(stopped, flying(a, b));

  const copy = tempDir();
  cpSync(root, copy, { recursive: true });
  writeFileSync(a, scenario(9));
  await resume(join(copy, 'stopped'));
  expect(last(join(copy, 'stopped')).equals(last(whole))).toBe(true);
  await expect(resume(stopped)).rejects.toThrow(`began with another ${a}.`);
  writeFileSync(a, scenario(4));
  await expect(resume(stopped, flying(b, b))).rejects.toThrow(`began with another ${b}.`);
  await expect(resume(stopped, flying(b, a))).rejects.toThrow('began with another');

  const alone = join(tempDir(), 'alone');
  renameSync(stopped, alone);
  await expect(resume(alone)).rejects.toThrow('needs ../a.json, and there is no');
  rmSync(join(alone, 'manifest.json'));
  await expect(resume(alone)).rejects.toThrow('needs its manifest.json to find its files');
  const before = last(alone);
  await expect(resume(alone, flying(b, a))).rejects.toThrow('began with another');
  expect(last(alone).equals(before)).toBe(true);
  await resume(alone, flying(a, b));
  expect(last(alone).equals(last(whole))).toBe(true);
  expect((await resume(alone)).config.validation.scenarios).toEqual([a, b]);
});

test('a run resumes without the checkpoint that it started from, but not with another', async () => {
  const root = project();
  const [first, other, out] = ['first', 'other', 'run'].map((name) => join(root, name));
  const config = flying(join(root, 'a.json'));
  await train({ out: first, config, workers: 1 });
  await train({ out: other, config: { ...config, seed: 1 }, workers: 1 });
  await trainOneUpdate(out, { ...config, from: first });
  renameSync(first, join(root, 'gone'));
  await expect(resume(out, { ...config, from: other })).rejects.toThrow(`began with another ${other}.`);
  expect((await resume(out)).complete).toBe(true);
});

test('a failed mission and a rerun store no folder that the user did not type, and repeat from anywhere', () => {
  const root = project();
  writeFileSync(
    join(root, 'lost.mjs'),
    `import { readFileSync } from 'node:fs';
    import { actorPolicy } from 'caric-gym';
    export default actorPolicy('lost', { task: 'solo-v2' }, () => () => readFileSync(new URL('w.bin', import.meta.url)));`,
  );
  runIn(root, 'eval --task solo-v2 --scenario a.json --policy lost.mjs --seeds 0 --workers 1 --out out/first');
  expect(json(root, 'out/first/results.json').missions[0].error).toContain("open '…/w.bin'");
  expect(readdirSync(join(root, 'out/first/actions'))).toHaveLength(1);
  runIn(root, 'run --scenario a.json --policy lost.mjs --record out/flight.json.gz');
  const moved = join(root, '..', 'moved');
  renameSync(root, moved);
  const { stdout, stderr } = runIn(join(moved, 'out'), 'eval --rerun first --workers 1 --out again');
  const [before, now] = ['first', 'again'].map((name) => json(moved, 'out', name, 'manifest.json'));
  expect(now.fingerprints, stdout + stderr).toEqual(before.fingerprints);
  expect(now.policies[0].source).toBe('../lost.mjs');
  expect(naming(join(moved, 'out'))).toEqual([]);
});

test('a run of 0.2.0 finds its scenario from the working folder, and from then on from its own', () => {
  const root = tempDir();
  cpSync(packagePath('test', 'fixtures', 'formats', 'training-files-v2'), root, { recursive: true });
  for (const [cwd, out] of [
    [root, 'run'],
    [join(root, 'run'), '.'],
  ]) {
    const { status, stderr } = runIn(cwd, `train --resume --workers 1 --out ${out}`);
    expect(status, stderr).toBe(0);
  }
  expect(json(root, 'run/manifest.json')).toMatchObject({
    complete: true,
    config: { validation: { scenarios: ['../a.json'] } },
  });
});

test('two files of one content stay two files, and a default follows the file that it came from', async () => {
  const root = project();
  const [a, twin, kept, out] = ['a.json', 'twin/a.json', 'kept/a.json', 'run'].map((name) => join(root, name));
  for (const copy of [twin, kept]) cpSync(a, copy);
  await trainOneUpdate(out, { ...flying(a), validation: { missions: 1, scenarios: [twin] } });
  writeFileSync(a, scenario(9));
  await expect(resume(out)).rejects.toThrow(`began with another ${a}.`);
  writeFileSync(a, scenario(4));
  await resume(out);
  expect(json(out, 'manifest.json').taskChanges.scenario).toEqual(['../a.json', '../twin/a.json']);

  await trainOneUpdate(join(root, 'other'), flying(a));
  writeFileSync(a, scenario(9));
  expect((await resume(join(root, 'other'), flying(kept))).config.validation.scenarios).toEqual([kept]);
});

test('a run is found through links, and a finished one that has moved alone flies again once it is told of its files', async () => {
  const root = project();
  const [options, home, latest] = [join(root, 'task.mjs'), join(tempDir(), 'home'), join(root, 'latest')];
  writeFileSync(options, `export default { task: 'solo-v2' };`);
  symlinkSync(root, home);
  const config = { ...flying(join(root, 'a.json')), task: undefined, options };
  await trainOneUpdate(join(home, 'runs', 'x'), config);
  symlinkSync(join(root, 'runs', 'x'), latest);
  await resume(latest);
  expect(naming(join(root, 'runs'))).toEqual([]);
  for (const path of [latest, join(root, 'runs', 'x')]) await loadPolicy(path);

  const alone = join(root, 'alone');
  renameSync(join(root, 'runs', 'x'), alone);
  await expect(loadPolicy(alone)).rejects.toThrow('needs the module');
  await resume(alone, config);
  for (const name of ['start', 'best', 'last']) await loadPolicy(join(alone, `${name}.safetensors`));
  expect((await resume(alone)).complete).toBe(true);
  expect(json(alone, 'manifest.json')).toMatchObject({
    config: { options: '../task.mjs' },
    best: { sha256: contentHash(readFileSync(join(alone, 'best.safetensors'))) },
  });
});

test('a run in a folder that is linked to another disk names nothing above its project', async () => {
  const [root, disk] = [project(), tempDir()];
  symlinkSync(disk, join(root, 'runs'));
  await trainOneUpdate(join(root, 'runs', 'x'), flying(join(root, 'a.json')));
  expect((await resume(join(root, 'runs', 'x'))).complete).toBe(true);
  expect(naming(disk)).toEqual([]);
});
