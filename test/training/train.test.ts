import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readCheckpointBytes } from '../../agents/learned/checkpoint.js';
import { contentHash } from '../../jobs/blobs.js';
import { packagePath } from '../../src/core/package.js';
import { train, type TrainConfig, type TrainResult } from '../../training/index.js';
import { savedConfig, TrainingState } from '../../training/state.js';
import { cli, interruptAt, tempDir } from '../support/cli.js';
import { background, backgroundCli, describeRedis, startQueueWorker, startRedis } from '../support/redis.js';

const SCENE = 'mixed:tiny:budgetS=6:points=100';
const root = mkdtempSync(join(tmpdir(), 'caric gym-'));
const [unbroken, configFile, sceneFile] = ['unbroken', 'config.json', 'scene.json'].map((name) => join(root, name));
const config = {
  network: { hidden: [4], criticHidden: [4] },
  imitation: { teacher: 'greedy', scenarios: [SCENE], missions: 1, epochs: 2 },
  curriculum: [{ scenarios: [SCENE, sceneFile], updates: 2, missions: 2 }],
  validation: { scenarios: [SCENE], missions: 1, every: 2 },
} satisfies TrainConfig;

const hashes = (out: string) =>
  ['start', 'best', 'last'].map((name) => contentHash(readFileSync(join(out, `${name}.safetensors`))));
const rowsOf = (out: string) =>
  readFileSync(join(out, 'metrics.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => ({ ...JSON.parse(line), timeS: 0, wallS: 0, cpuS: 0 }));
function stateOf(path: string) {
  const bytes = readCheckpointBytes(path);
  return TrainingState.decode(bytes, path, savedConfig(bytes, path));
}
const manifestOf = (out: string) => JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
const command = (out: string) => ['train', '--out', out, '--config', configFile, '--backend', 'wasm', '--workers', '1'];

let result: TrainResult;
const tensorCounts: number[] = [];

beforeAll(async () => {
  writeFileSync(sceneFile, JSON.stringify({ version: 1, base: SCENE, budgetS: 7 }));
  writeFileSync(configFile, JSON.stringify(config));
  const onProgress = () => void tensorCounts.push(tf.memory().numTensors);
  result = await train({ out: unbroken, config, backend: 'wasm', workers: 2, onProgress });
});
afterAll(() => rmSync(root, { recursive: true }));

test('a run leaves its best checkpoint, its model, its log and a manifest, and leaks no tensor', () => {
  const { complete, best, metrics } = result;
  expect(complete).toBe(true);
  expect(metrics.map(({ phase }) => phase)).toEqual(['imitation', 'validation', 'ppo', 'ppo', 'validation']);
  expect(best?.validationQ).toBe(Math.max(Number(metrics[1].validationQ), Number(metrics[4].validationQ)));
  expect(JSON.parse(readFileSync(join(unbroken, 'manifest.json'), 'utf8'))).toMatchObject({
    complete: true,
    backend: 'wasm',
    best: { update: best?.update, sha256: hashes(unbroken)[1] },
    config: { ...result.config, curriculum: [{ ...config.curriculum[0], scenarios: [SCENE, '../scene.json'] }] },
  });
  expect(existsSync(join(unbroken, 'model', 'model.json'))).toBe(true);
  expect(new Set(tensorCounts).size).toBe(1);
  const [start, last] = ['start', 'last'].map((name) => stateOf(join(unbroken, `${name}.safetensors`)));
  expect(last.learner.actor.weights.values).not.toEqual(start.learner.actor.weights.values);
});

test('with one worker, a hang-up, a kill and two resumptions, it ends on the same bytes', async () => {
  const out = tempDir();
  const interrupted = backgroundCli(command(out), { ...interruptAt('Imitated'), INTERRUPT_WITH: 'SIGHUP' });
  expect(await interrupted.exited).toBe(129);
  expect(interrupted.output()).toContain('Stopped and saved');
  expect(existsSync(join(out, 'report.html'))).toBe(true);

  const killedAfterOneUpdate = `import('caric-gym/train').then(({ train }) => train({
    out: ${JSON.stringify(out)}, resume: true, backend: 'wasm', workers: 1,
    onProgress: ({ row }) => row?.phase === 'ppo' && process.kill(process.pid, 'SIGKILL'),
  }))`;
  await background(process.execPath, ['--eval', killedAfterOneUpdate]).exited;
  expect(rowsOf(out)).toHaveLength(3);
  // As if the kill had come after a row and before its checkpoint, and then in the middle of a row.
  appendFileSync(join(out, 'metrics.jsonl'), `${JSON.stringify(result.metrics[4])}\n{"version":1,"st`);

  // And as if an earlier release had taken the steps so far.
  const { builds, ...manifest } = manifestOf(out);
  expect(builds).toMatchObject([{ firstStep: 1, lastStep: 3 }]);
  writeFileSync(join(out, 'manifest.json'), JSON.stringify({ ...manifest, packageVersion: '0.0.1', codeHash: 'old' }));

  expect(cli(...command(out), '--resume').status).toBe(0);
  expect(manifestOf(out)).toMatchObject({
    packageVersion: '0.0.1',
    builds: [
      { packageVersion: '0.0.1', codeHash: 'old', firstStep: 1, lastStep: 3 },
      { packageVersion: manifest.packageVersion, codeHash: manifest.codeHash, firstStep: 4, lastStep: 5 },
    ],
  });
  expect(hashes(out)).toEqual(hashes(unbroken));
  expect(rowsOf(out)).toEqual(rowsOf(unbroken));
});

describeRedis('through a queue', () => {
  test('it ends on the same bytes', async () => {
    const { url } = await startRedis();
    await startQueueWorker(url);
    const out = tempDir();
    await train({ out, config, backend: 'wasm', queue: url });
    expect(hashes(out)).toEqual(hashes(unbroken));
  });
});

test('`run` flies the folder to the Q that validation found', () => {
  const flags = ['--scenario', SCENE, '--seed', '100000', '--profile', 'fast', '--json'];
  expect(JSON.parse(cli('run', '--policy', unbroken, ...flags).stdout).q).toBe(result.best?.validationQ);
});

test('a run is never overwritten, nor resumed with other settings or scenes', async () => {
  const before = hashes(unbroken);
  await expect(train({ out: unbroken, config })).rejects.toThrow('Add --resume');
  await expect(train({ out: unbroken, config: { ...config, seed: 1 }, resume: true })).rejects.toThrow('another seed');
  await expect(train({ out: tempDir(), resume: true })).rejects.toThrow('no training run to resume');
  const scene = readFileSync(sceneFile, 'utf8');
  writeFileSync(sceneFile, scene.replace('7', '8'));
  await expect(train({ out: unbroken, resume: true })).rejects.toThrow(`another ${sceneFile}`);
  writeFileSync(sceneFile, scene);
  expect(hashes(unbroken)).toEqual(before);
  const other = tempDir();
  writeFileSync(join(other, 'manifest.json'), '{}');
  await expect(train({ out: other })).rejects.toThrow('holds manifest.json');
});

test('a finished run of another release is left as it is by --resume', async () => {
  const out = tempDir();
  cpSync(packagePath('test', 'fixtures', 'releases', '0.1.0', 'written', 'run'), out, { recursive: true });
  const files = () => [readFileSync(join(out, 'manifest.json'), 'utf8'), ...hashes(out)];
  const before = files();
  expect((await train({ out, resume: true })).complete).toBe(true);
  expect(files()).toEqual(before);
});

test('of two runs into one folder the second is refused, and the first frees it when it ends', async () => {
  const [out, signal] = [tempDir(), AbortSignal.abort()];
  const first = train({ out, config, signal, workers: 1 });
  await expect(train({ out, config: { ...config, seed: 1 }, resume: true })).rejects.toThrow('in use by another run');
  await first;
  expect(manifestOf(out).config.seed).toBe(0);
  expect(readdirSync(out).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('divergence stops the run with a message, and leaves a checkpoint that opens', async () => {
  const out = tempDir();
  const wild = { ...config, imitation: { ...config.imitation, learningRate: 1e30 } };
  await expect(train({ out, config: wild, backend: 'wasm', workers: 1 })).rejects.toThrow(
    /^Training stopped in imitation: the actor's loss or gradient became (NaN|Infinity). Try a lower learning rate/,
  );
  expect(stateOf(join(out, 'last.safetensors')).progress.steps).toBe(0);
});
