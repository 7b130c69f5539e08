// A user's module imports the build, so these tests do too.
import { cpSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkpointPolicy } from '../../dist/agents/index.js';
import { runMission } from '../../dist/envs/index.js';
import { evaluate, loadPolicy } from '../../dist/evaluation/index.js';
import { packagePath } from '../../src/core/package.js';
import { train, type TrainConfig, type TrainResult } from '../../dist/training/index.js';
import { cli, tempDir } from '../support/cli.js';
import { describeRedis, startQueueWorker, startRedis } from '../support/redis.js';

const root = mkdtempSync(join(tmpdir(), 'caric gym-'));
const [options, network, run] = ['options.ts', 'network.ts', 'run'].map((name) => join(root, name));
const SCENE = 'mixed:tiny:budgetS=6:points=100';

/** A mode, an observation and a reward of the user's own: one of three vertical speeds, paid for by the height. */
const OPTIONS = `
import { Box, Discrete } from 'caric-gym';
export default {
  scenario: '${SCENE}',
  profile: 'fast',
  stepS: 0.5,
  action: {
    space: () => new Discrete(3),
    start: () => ({ speed: 0 }),
    act: (choice, _, memory) => void (memory.speed = choice - 1),
    command: (_, { speed }) => ({ flight: { velocity: [0, 0, speed] } }),
  },
  observation: ['gimbal', { name: 'height', space: () => new Box(0, 100, [1]), observe: ({ percept }) => Float32Array.of(percept.odometry.position[2]) }],
  reward: { name: 'high', earned: ({ drones }) => drones.map(({ body }) => body.position[2]) },
};`;
const NETWORK = `
import { input, layers, model } from '@tensorflow/tfjs';
export default ({ shapes, outputSize }) => {
  const height = input({ name: 'height', shape: shapes.height });
  const hidden = layers.dense({ units: 8, activation: 'tanh' }).apply(height);
  return model({ inputs: height, outputs: layers.dense({ units: outputSize }).apply(hidden) });
};`;
const config = {
  options,
  network: { module: network, criticHidden: [8] },
  curriculum: [{ updates: 8, missions: 4 }],
  ppo: { learningRate: 0.03, criticLearningRate: 0.03, minibatchSize: 48 },
  validation: { missions: 1, every: 8 },
} satisfies TrainConfig;
const last = (out: string) => readFileSync(join(out, 'last.safetensors'));

let result: TrainResult;
beforeAll(async () => {
  writeFileSync(options, OPTIONS);
  writeFileSync(network, NETWORK);
  result = await train({ out: run, config, backend: 'wasm', workers: 2 });
});
afterAll(() => rmSync(root, { recursive: true }));

test("a user's own network learns their own reward, in their own mode", async () => {
  const entropies = result.metrics.filter(({ phase }) => phase === 'ppo').map(({ entropy }) => Number(entropy));
  expect(entropies.at(-1)).toBeLessThan(0.8 * entropies[0]);
  const mission = await runMission(SCENE, await loadPolicy(join(run, 'last.safetensors')));
  for (const { body } of mission.drones) expect(body.position[2]).toBeGreaterThan(4);
});

test('the run flies in an evaluation and resumes, also after the project has moved', async () => {
  const moved = tempDir();
  cpSync(root, moved, { recursive: true });
  const results = await evaluate({
    policies: [join(moved, 'run')],
    scenarios: [SCENE],
    seeds: [100_000],
    profile: 'fast',
    out: tempDir(),
    workers: 1,
  });
  expect(results.missions.map(({ q, error }) => [q, error])).toEqual([[result.best?.validationQ, null]]);
  const resumed = await train({ out: join(moved, 'run'), resume: true, backend: 'wasm' });
  expect([resumed.config.options, resumed.complete]).toEqual([join(moved, 'options.ts'), true]);
  renameSync(join(moved, 'network.ts'), join(moved, 'other.ts'));
  expect(cli('run', '--policy', join(moved, 'run'), '--scenario', SCENE).stderr).toContain(
    'needs the module ../network.ts',
  );
  expect(() => checkpointPolicy(run)).toThrow('Open it with loadPolicy');
});

describeRedis('through a queue', () => {
  test('it ends on the same bytes', async () => {
    const { url } = await startRedis();
    await startQueueWorker(url, ['--module', `${options},${network}`]);
    const out = join(root, 'queued');
    await train({ out, config, backend: 'wasm', queue: url });
    expect(last(out).equals(last(run))).toBe(true);
  });
});

test('a run does not resume with an edited module', async () => {
  writeFileSync(network, `${NETWORK}\nconsole.log('edited');`);
  const { stdout, stderr } = cli('train', '--out', run, '--resume', '--json');
  expect(stderr).toContain(`another ${network}`);
  // What a module prints stays out of the result.
  expect([stdout, stderr.split('\n')[0]]).toEqual(['', 'edited']);
  await expect(train({ out: tempDir(), config })).rejects.toThrow('has been edited since this program loaded it');
  writeFileSync(network, NETWORK);
});

test.each([
  ['network', 'export default 3', 'must export by default a function'],
  ['network', 'export default () => ({})', 'network.module: it must return a model'],
  ['network', NETWORK.replace('units: outputSize', 'units: 5'), 'one output of shape [3], but has [5]'],
  ['network', NETWORK.replace("name: 'height', shape: shapes.height", 'shape: [2]'), 'takes 2 numbers, but gets 6'],
  ['options', 'export default () => 1', 'must export by default the options of makeEnv'],
  ['options', "export default { task: 'solo-v1', reward: 'fun' }", 'bad.ts: reward must be one of'],
  ['options', "export default { task: 'solo-v1', rewards: [] }", 'bad.ts: The options object has the unknown field'],
  ['options', "export default { task: 'solo-v1', physics: 'gazeebo' }", 'bad.ts: rules: physics: must be one of'],
  ['options', OPTIONS.replace('new Box', 'new Boxx'), /Boxx is not defined \(at .*bad.ts:13:/],
  [
    'network',
    NETWORK.replace('.apply(hidden)', '.apply(layers.masking().apply(hidden))'),
    'network.module: tfjs cannot train this model on wasm',
  ],
])('a bad %s module is refused by its cause: %#', async (role, source, message) => {
  const path = join(tempDir(), 'bad.ts');
  writeFileSync(path, source);
  const bad = role === 'network' ? { ...config, network: { module: path } } : { options: path };
  const out = tempDir();
  await expect(train({ out, config: bad, backend: 'wasm' })).rejects.toThrow(message);
  expect(readdirSync(out)).toEqual([]);
});

test('a reward that throws is found by its line, and the run starts again once it is mended', async () => {
  const [out, path] = [tempDir(), join(tempDir(), 'typo.ts')];
  writeFileSync(path, OPTIONS.replace('body.position', 'body.place'));
  const short = { curriculum: [{ updates: 1, missions: 1 }], validation: { missions: 1 } };
  const run = { out, resume: true, backend: 'wasm', workers: 1 } as const;
  await expect(train({ ...run, config: { ...short, options: path } })).rejects.toThrow(/\(at .*typo.ts:14:/);
  expect((await train({ ...run, config: { ...short, options } })).complete).toBe(true);
});

test('the example modules make a run', async () => {
  const example = (name: string) => packagePath('examples', name);
  const own = { options: example('own-task.ts'), network: { module: example('own-network.ts') } };
  const short = {
    curriculum: [{ scenarios: [SCENE], updates: 1, missions: 1 }],
    validation: { scenarios: [SCENE], missions: 1 },
  };
  const { metrics } = await train({ out: tempDir(), config: { ...own, ...short }, backend: 'wasm', workers: 1 });
  expect(metrics[1].gradientNorm).toBeGreaterThan(0);
});
