import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkpointPolicy } from '../../agents/learned/policy.js';
import { runMission } from '../../envs/index.js';
import { checkpointModules } from '../../evaluation/user-code.js';
import { packagePath } from '../../src/core/package.js';
import { readTrainConfig } from '../../training/config-file.js';
import { train } from '../../training/index.js';
import { cli, tempDir } from '../support/cli.js';

/** A run that was stopped after the first of its two updates. */
const V1 = packagePath('test', 'fixtures', 'formats', 'training-v1');

async function flightOf(policy: string) {
  const { stdout } = await cli('run', '--scenario', 'crane:tiny:budgetS=5', '--policy', policy, '--json');
  return JSON.parse(stdout).trajectoryHash;
}

test('a checkpoint of version 1 flies', async () => {
  const policy = checkpointPolicy(join(V1, 'last.safetensors'));
  const mission = await runMission('mixed:tiny:budgetS=15', policy, { profile: 'fast' });
  expect(mission.scoreboard.q).toBeGreaterThan(0);
});

test('a run of version 1 resumes, with its config and its log', async () => {
  const out = tempDir();
  cpSync(V1, out, { recursive: true });
  const { complete, config, metrics } = await train({ out, resume: true, backend: 'wasm', workers: 1 });
  const logged = readFileSync(join(V1, 'metrics.jsonl'), 'utf8').trim().split('\n');
  expect(complete).toBe(true);
  expect(metrics.map(({ phase }) => phase)).toEqual(['validation', 'ppo', 'validation', 'ppo', 'validation']);
  expect(metrics.slice(0, 2)).toEqual(logged.map((line) => JSON.parse(line)));
  expect(config.curriculum).toEqual((await readTrainConfig(join(V1, 'config.yaml'))).curriculum);
});

test('a run of version 2, with the voxel network and updates that overlap, flies and resumes', async () => {
  const out = tempDir();
  cpSync(packagePath('test', 'fixtures', 'formats', 'training-v2'), out, { recursive: true });
  expect(await flightOf(join(out, 'last.safetensors'))).toBe('ff35b2f6edad1676');
  const { metrics } = await train({ out, resume: true, backend: 'wasm', workers: 1 });
  expect(metrics.map(({ phase }) => phase)).toEqual(['validation', 'ppo', 'ppo', 'validation']);
});

test("a checkpoint of version 2 with a user's modules flies as it did, and its config trains", async () => {
  const folder = packagePath('test', 'fixtures', 'formats', 'training-modules-v2');
  expect(await flightOf(join(folder, 'run'))).toBe('b26f700a877fbfc0');
  const out = tempDir();
  await cli('train', '--config', join(folder, 'config.yaml'), '--out', out, '--workers', '1');
  expect(await flightOf(out)).toBe('b26f700a877fbfc0');
});

test('a run of version 2 resumes with the validation that it began with, and is bound to its modules', async () => {
  const folder = tempDir();
  cpSync(packagePath('test', 'fixtures', 'formats', 'training-modules-v2'), folder, { recursive: true });
  const out = join(folder, 'stopped');
  const last = join(out, 'last.safetensors');
  const old = readFileSync(last);
  const { status, stderr } = cli('train', '--config', `${out}.yaml`, '--out', out, '--resume', '--workers', '1');
  expect(status, stderr).toBe(0);
  expect(JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'))).toMatchObject({
    complete: true,
    // It has no manifest to say which release began it.
    builds: [
      { packageVersion: null, lastStep: 2 },
      { firstStep: 3, lastStep: 4 },
    ],
    config: { validation: { scenarios: [] }, network: { initialStd: 0.3 } },
  });
  appendFileSync(join(folder, 'task.mjs'), '// edited');
  for (const bytes of [old, readFileSync(last)])
    expect(() => checkpointModules(bytes, last)).toThrow('has been edited');
});
