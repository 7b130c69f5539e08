// A user's module imports the build, so these tests do too.
import { cpSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { checkpointPolicy } from '../../dist/agents/index.js';
import { runMission } from '../../dist/envs/index.js';
import { evaluate, loadPolicy } from '../../dist/evaluation/index.js';
import { hashModule } from '../../evaluation/policy-module.js';
import { contentHash } from '../../jobs/blobs.js';
import { SEEDS } from '../../scenarios/model/seeds.js';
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
  reward: { name: 'high', earned: ({ drones }) => drones.map(({ position }) => position[2]) },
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
  for (const { position } of mission.drones) expect(position[2]).toBeGreaterThan(4);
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

test("an evaluation is not resumed once a file that the checkpoint's module reads has changed", async () => {
  const folder = tempDir();
  const [module, speed, out] = ['options.ts', 'speed.json', 'run'].map((name) => join(folder, name));
  writeFileSync(speed, '1');
  const climb = `velocity: [0, 0, JSON.parse(readFileSync(${JSON.stringify(speed)}, 'utf8'))]`;
  writeFileSync(module, `import { readFileSync } from 'node:fs';${OPTIONS.replace('velocity: [0, 0, speed]', climb)}`);
  const brief = { options: module, curriculum: [{ updates: 1, missions: 1 }], validation: { missions: 1 } };
  await train({ out, config: brief, backend: 'wasm', workers: 1 });
  const study = { policies: [out], scenarios: [SCENE], seeds: [0], out: join(folder, 'scores'), workers: 1 };
  const first = await evaluate(study);
  expect((await evaluate(study)).missions).toEqual(first.missions);
  writeFileSync(speed, '2');
  await expect(evaluate(study)).rejects.toThrow(/run now flies differently on seed 0/);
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

test('an edit to a file that a module imports is refused everywhere, until it is accepted', async () => {
  const folder = tempDir();
  const [module, helper, out] = ['network.ts', 'helper.ts', 'run'].map((name) => join(folder, name));
  writeFileSync(
    module,
    `import { activation, units } from './helper.ts';${NETWORK.replace("units: 8, activation: 'tanh'", 'units, activation')}`,
  );
  const edit = (activation, units = 8) =>
    writeFileSync(helper, `export const activation = '${activation}', units = ${units}; console.log('run');`);
  edit('tanh');
  const own = { ...config, network: { module }, curriculum: [{ updates: 2, missions: 1 }] };
  const stopper = new AbortController();
  const onProgress = ({ row }) => row?.phase === 'ppo' && stopper.abort();
  await train({ out, config: own, backend: 'wasm', workers: 1, signal: stopper.signal, onProgress });
  const manifest = () => JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
  const begun = manifest().inputs['../network.ts'];

  edit('relu', 9);
  const refusal = `${module}, or a file imported there, has been edited since`;
  await expect(loadPolicy(out)).rejects.toThrow(refusal);
  await expect(evaluate({ policies: [out], scenarios: [SCENE], seeds: [0], out: tempDir() })).rejects.toThrow(refusal);
  await expect(train({ out: tempDir(), config: { options, from: out } })).rejects.toThrow(refusal);
  await expect(train({ out: tempDir(), config: { options, imitation: { teacher: out } } })).rejects.toThrow(refusal);
  await expect(train({ out: tempDir(), config: own })).rejects.toThrow('has been edited since this program loaded it');
  expect(cli('accept-edit', out).stderr).toContain('its network does not fit');

  edit('relu');
  const { stdout, stderr } = cli('train', '--out', out, '--resume', '--json');
  expect(stderr).toContain(`caric-gym accept-edit "${out}"`);
  // What a module prints stays out of the result.
  expect([stdout, stderr.split('\n')[0]]).toEqual(['', 'run']);
  const { edits } = JSON.parse(cli('accept-edit', out, '--json').stdout);
  expect(edits).toEqual([{ role: 'network', module: '../network.ts', from: begun, to: hashModule(module) }]);
  const sha256 = contentHash(readFileSync(join(out, 'best.safetensors')));
  expect(manifest()).toMatchObject({ acceptedEdits: edits, best: { sha256 } });
  expect(cli('train', '--out', out, '--resume', '--workers', '1').status).toBe(0);
  expect(manifest()).toMatchObject({ acceptedEdits: edits, complete: true });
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
  ['network', NETWORK.replace('.apply(hidden)', '.apply(layers.dropout({ rate: 0.1 }).apply(hidden))'), 'has Dropout'],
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
  writeFileSync(path, OPTIONS.replace('({ position }) => position', '({ place }) => place'));
  const short = { curriculum: [{ updates: 1, missions: 1 }], validation: { missions: 1 } };
  const run = { out, resume: true, backend: 'wasm', workers: 1 } as const;
  await expect(train({ ...run, config: { ...short, options: path } })).rejects.toThrow(/\(at .*typo.ts:14:/);
  expect((await train({ ...run, config: { ...short, options } })).complete).toBe(true);
});

test('imitation and PPO fly training seeds alone, and validation the first validation seeds', async () => {
  const [path, log] = ['logged.ts', 'seeds.txt'].map((name) => join(tempDir(), name));
  const logging = `
    import { appendFileSync } from 'node:fs';
    import { loadScenario } from 'caric-gym/scenarios';
    const source = await loadScenario('${SCENE}');
    const scene = (seed) => (appendFileSync(${JSON.stringify(log)}, seed + ' '), source.scene(seed));
    export default { task: 'solo-v1', scenario: { ...source, scene }, episodesPerScene: 3 };`;
  writeFileSync(path, logging);
  const imitation = { teacher: 'reactive', missions: 1, daggerRounds: 1, epochs: 1 };
  const short = { imitation, curriculum: [{ updates: 2, missions: 2 }], validation: { missions: 2 } };
  await train({ out: tempDir(), config: { ...short, options: path, network: { hidden: [4, 4] } }, workers: 1 });
  // An environment reads its fleet from the scene of seed 0, which is not flown.
  const seeds = [...new Set(readFileSync(log, 'utf8').trim().split(' ').map(Number))].filter((seed) => seed > 0);
  expect(seeds.filter((seed) => seed < SEEDS.train.first)).toEqual([100_000, 100_001]);
  expect(seeds.filter((seed) => seed >= SEEDS.train.first).length).toBeGreaterThan(1);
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
