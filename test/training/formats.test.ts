import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkpointPolicy } from '../../agents/learned/policy.js';
import { runMission } from '../../envs/index.js';
import { actorSourceOf } from '../../envs/node/actor-policy.js';
import { loadPolicy } from '../../evaluation/index.js';
import { checkpointModules } from '../../evaluation/user-code.js';
import { packagePath } from '../../src/core/package.js';
import { Random } from '../../src/core/random.js';
import { readTrainConfig } from '../../training/config-file.js';
import { train } from '../../training/index.js';
import { cli, tempDir } from '../support/cli.js';
import { explorer } from '../support/missions.js';
import { standardMission } from '../support/onboard.js';

/** A run that was stopped after the first of its two updates. */
const V1 = packagePath('test', 'fixtures', 'formats', 'training-v1');

function expectToFly(policy: string) {
  const { status, stdout, stderr } = cli('run', '--scenario', 'crane:tiny:budgetS=5', '--policy', policy, '--json');
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).simSeconds).toBeGreaterThanOrEqual(5);
}

/** An observation's shape, with a 1 at every third place. */
const patterned = (value: object): object =>
  value instanceof Float32Array || value instanceof Uint8Array
    ? value.map((_, i) => Number(i % 3 === 0))
    : Object.fromEntries(Object.entries(value).map(([name, part]) => [name, patterned(part)]));

/** Flights change from release to release, but what a stored network makes of one observation must not. */
async function answerOf(policy: string) {
  const { config, makeActor } = actorSourceOf(await loadPolicy(policy))!;
  const briefing = standardMission({ fleet: [explorer('a', [0, 0, 0.1])] }).briefing('a');
  return makeActor(briefing, new Random(0, 'actor'))(patterned(config.observationSpace.sample()) as never);
}
const closeTo = (...values: number[]) => values.map((value) => expect.closeTo(value, 4));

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
  expectToFly(join(out, 'last.safetensors'));
  const { action, message } = (await answerOf(join(out, 'last.safetensors'))) as Record<string, Iterable<number>>;
  // As release 0.2.0 answers.
  expect(action).toEqual(closeTo(-0.00912, -0.00592, -0.01336, 0.01122, -0.02695, 0.02131));
  expect([...message]).toEqual(closeTo(-0.00484, -0.00471, -0.49763, -0.00551, -0.00132, -0.50424, 0.11077, -0.11612));
  const { metrics } = await train({ out, resume: true, backend: 'wasm', workers: 1 });
  expect(metrics.map(({ phase }) => phase)).toEqual(['validation', 'ppo', 'ppo', 'validation']);
});

test("a checkpoint of version 2 with a user's modules answers as it did, and its config trains", async () => {
  const folder = packagePath('test', 'fixtures', 'formats', 'training-modules-v2');
  expect(await answerOf(join(folder, 'run'))).toEqual(closeTo(-0.39652, -0.61932, -0.55366, 0.40022, 0.55755, 0.50331));
  const out = tempDir();
  await cli('train', '--config', join(folder, 'config.yaml'), '--out', out, '--workers', '1');
  expectToFly(out);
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

test('a run of version 3, with the pose network and an accepted edit of its module, flies and resumes', async () => {
  const folder = tempDir();
  cpSync(packagePath('test', 'fixtures', 'formats', 'training-v3'), folder, { recursive: true });
  const out = join(folder, 'run');
  expectToFly(join(out, 'last.safetensors'));
  const { metrics } = await train({ out, resume: true, backend: 'wasm', workers: 1 });
  expect(metrics.map(({ phase }) => phase)).toEqual(['validation', 'ppo', 'validation', 'ppo', 'validation']);
  const { builds, ...manifest } = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
  expect(builds[0]).toMatchObject({ packageVersion: '0.3.0', firstStep: 1 });
  expect(manifest).toMatchObject({ complete: true, baseTask: 'team-v2', acceptedEdits: [{ role: 'options' }] });
  expect((await readTrainConfig(join(folder, 'config.yaml'))).ppo?.criticWeightDecay).toBe(0.5);
});
