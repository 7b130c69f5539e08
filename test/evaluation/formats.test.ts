import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import { decodeActions, hashActions } from '../../evaluation/actions/log.js';
import { readStoredMission } from '../../evaluation/actions/stored-mission.js';
import { EvaluationFolder } from '../../evaluation/folder.js';
import { fingerprint, readManifest } from '../../evaluation/manifest.js';
import { readResults } from '../../evaluation/index.js';
import { reportPage } from '../../viewer/index.js';
import { tempDir } from '../support/cli.js';
import { madeUpResults } from '../support/results.js';
import { write } from '../support/sweeps.js';

const V1 = packagePath('test', 'fixtures', 'formats', 'eval-v1');
const manifestText = readFileSync(join(V1, 'manifest.json'), 'utf8');

test('the manifest, saved mission and results of version 1 open, and agree', () => {
  const dir = tempDir();
  cpSync(V1, dir, { recursive: true });
  const manifest = readManifest(join(dir, 'manifest.json'));
  const { missions } = readResults(dir);
  expect(missions).toMatchObject([{ policy: 'random', scenario: 'crane:tiny', seed: 0, status: 'ok' }]);
  expect(missions.map(fingerprint)).toEqual(manifest.fingerprints);
  expect(new EvaluationFolder(dir, manifest).load(0)).toEqual(missions[0]);
  expect(() => new EvaluationFolder(dir, { ...manifest, packageVersion: '9.0.0' })).toThrow(
    'caric-gym was version 0.1.0',
  );
  expect(() => new EvaluationFolder(dir, { ...manifest, codeHash: '0' })).toThrow("caric-gym's own code has changed");
});

test('the manifest and results of several tasks and training runs open, and agree', () => {
  const folder = packagePath('test', 'fixtures', 'formats', 'eval-tasks-v1');
  const manifest = readManifest(join(folder, 'manifest.json'));
  const results = readResults(folder);
  expect(results).toEqual(JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8')));
  expect(manifest.scenarios.map(({ task }) => task)).toEqual(['solo-v1', 'team-v1']);
  expect(results.missions.map(fingerprint)).toEqual(manifest.fingerprints);
  expect(results.summary.overall.standings[1].runMeans).toEqual([0, expect.closeTo(0.346, 3)]);
  expect(() => reportPage(results)).not.toThrow();
});

test('the manifest, results and stored actions of a study on a changed task open, and agree', () => {
  const folder = packagePath('test', 'fixtures', 'formats', 'eval-study-v1');
  const manifest = readManifest(join(folder, 'manifest.json'));
  const results = readResults(folder);
  expect(results).toEqual(JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8')));
  expect(manifest).toMatchObject({ baseTask: 'solo-v2', vary: { 'radio.delayS': [0, 1] } });
  expect(results.missions.map(({ condition, heldToTask }) => [condition, heldToTask])).toEqual(
    [0, 1].flatMap((delayS) => [true, false].map((held) => [{ 'radio.delayS': delayS }, held])),
  );
  expect(results.missions.map(fingerprint)).toEqual(manifest.fingerprints);
  expect(() => reportPage(results)).not.toThrow();

  const actions = join(folder, 'actions', '2.json.gz');
  expect(hashActions(decodeActions(readFileSync(actions), actions))).toBe(manifest.actionHashes?.[2]);
  expect(readStoredMission(actions)).toMatchObject({ task: 'solo-v2', seed: 0, condition: { 'radio.delayS': 1 } });
});

test('stored bootstrap intervals are read as they are, and computed anew for a report', () => {
  const results = madeUpResults(['a', 'b'], ['s'], 5);
  const stored = structuredClone(results);
  delete stored.summary.intervalMethod;
  const { difference } = stored.summary.overall.comparisons[0];
  difference.low = difference.value - 1;
  const read = readResults(write(tempDir(), 'results.json', JSON.stringify(stored)));
  expect(read).toMatchObject(stored);
  expect([read.physics, read.missions[0].physics]).toEqual(['ideal', 'ideal']);
  const current = readResults(write(tempDir(), 'results.json', JSON.stringify(results)));
  expect(reportPage(read)).toBe(reportPage({ ...current, summary: results.summary }));
});

test.each([
  [manifestText.replace('"version": 1', '"version": 2, "new": 1'), 'version: 2 is newer'],
  [manifestText.replace('"eval"', '"train"'), 'is not the manifest of an evaluation'],
  [manifestText.slice(0, 200), 'not valid JSON'],
])('refuses a manifest that it cannot read (%#)', (text, message) => {
  expect(() => readManifest(write(tempDir(), 'manifest.json', text))).toThrow(message);
});

test('refuses results that are newer or cut short', () => {
  const text = readFileSync(join(V1, 'results.json'), 'utf8');
  const newer = text.replace('"version": 1', '"version": 2');
  expect(() => readResults(write(tempDir(), 'results.json', newer))).toThrow('version: 2 is newer');
  expect(() => reportPage(JSON.parse(newer))).toThrow('version: 2 is newer');
  expect(() => readResults(write(tempDir(), 'results.json', text.slice(0, 200)))).toThrow('not valid JSON');
});

test('stored actions of version 1 open, with the hash that their manifest had', () => {
  const stored = decodeActions(
    readFileSync(packagePath('test', 'fixtures', 'formats', 'actions-v1.json.gz')),
    'actions',
  );
  expect(stored.drones).toMatchObject([{ name: 'explorer_0' }]);
  expect(hashActions(stored)).toBe('7deebbd3a9519dce');
});
