import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { builtInScenario } from '../../scenarios/generate/built-in.js';
import { SEEDS } from '../../scenarios/model/seeds.js';
import { InputError } from '../../src/core/errors.js';
import { disturbancesOf } from '../../src/mission/rules.js';
import { makeEnv } from '../../envs/index.js';
import { TASKS } from '../../envs/node/index.js';
import { codecFor, loadConfig, missionOptions, resolveConfig, scenarioUsers } from '../../training/config.js';
import { readTrainConfig } from '../../training/config-file.js';
import { taskOfRun } from '../../training/output/task.js';
import { missionSeed, settingsAt, stepsOf } from '../../training/steps.js';
import { tempDir } from '../support/cli.js';

test.each(['quick', 'mappo', 'guided', 'mappo-voxels'])(
  '%s trains on new generated scenes, selects on validation seeds and meets no test seed',
  (preset) => {
    const config = resolveConfig({ preset });
    for (const name of scenarioUsers(config).flatMap(({ scenarios }) => scenarios)) {
      expect(builtInScenario(name)?.generated).toBe(true);
    }
    const seedsOf = (validation: boolean) =>
      stepsOf(config)
        .filter(({ phase }) => (phase === 'validation') === validation)
        .flatMap((step) => Array.from({ length: step.missions }, (_, i) => missionSeed(config.seed, step, i)));
    const training = seedsOf(false);
    expect(new Set(training).size).toBe(training.length);
    expect(Math.min(...training)).toBeGreaterThanOrEqual(SEEDS.train.first);
    const validation = Array.from({ length: config.validation.missions }, (_, i) => SEEDS.validation.first + i);
    expect([...new Set(seedsOf(true))]).toEqual(validation);
  },
);

test('a config changes single fields of its preset, and resolves to itself', () => {
  const config = resolveConfig({ preset: 'velocity', ppo: { epochs: 9 } });
  expect(config.ppo).toEqual({ ...resolveConfig({ preset: 'velocity' }).ppo, epochs: 9 });
  expect(resolveConfig(config)).toEqual(config);
});

test.each([
  ['network', 'initialStd', 'deviation', 0.7],
  ['imitation', 'minibatchSize', 'minibatch', 7],
  ['imitation', 'minStd', 'minDeviation', 0.7],
  ['ppo', 'minibatchSize', 'minibatch', 7],
  ['ppo', 'entropyCoef', 'entropyWeight', 0],
  ['ppo', 'entropyCoef', 'entropyWeight', [0.1, 0]],
  ['ppo', 'maxGradNorm', 'maxGradientNorm', 7],
])('%s.%s is also read under its old name %s, but both at once are refused', (section, usual, stored, value) => {
  const resolve = (fields: object) => resolveConfig({ preset: 'mappo', [section]: fields }, 'my.yaml');
  const config = resolve({ [usual]: value });
  expect(config).toHaveProperty([section, usual], value);
  expect(config).toStrictEqual(resolve({ [stored]: value }));
  expect(resolveConfig(config)).toStrictEqual(config);
  expect(resolve({ [usual]: undefined })).toStrictEqual(resolve({}));
  expect(() => resolve({ [usual]: value, [stored]: value })).toThrow(
    new InputError(`my.yaml: ${section}: "${usual}" and "${stored}" are one setting. Give only "${usual}".`),
  );
  expect(() => resolve({ [usual]: -1 })).toThrow(`my.yaml: ${section}.${usual}: must be`);
});

test('the steps follow the curriculum, and the schedules run across it', () => {
  const config = resolveConfig({
    imitation: { teacher: 'greedy' },
    curriculum: [
      { scenarios: ['a'], updates: 1, missions: 1 },
      { scenarios: ['b'], updates: 2, missions: 1 },
    ],
    validation: { scenarios: ['v'], every: 2 },
    ppo: { learningRate: [0.4, 0.2], criticWarmUp: 1 },
  });
  const steps = stepsOf(config).map(({ update, scenarios }) => `${update}${scenarios}`);
  expect(steps).toEqual(['0b,a', '0v', '1a', '2b', '2v', '3b', '3v']);
  expect([1, 2, 3].map((update) => settingsAt(config, update).learningRate)).toEqual([0, expect.closeTo(0.3), 0.2]);
});

test.each([
  [{ ppo: { epoch: 3 } }, 'ppo: unknown key "epoch". Did you mean "epochs"?'],
  [{ ppo: { learningRate: -1 } }, 'ppo.learningRate: must be at least 0'],
  [{ ppo: { entropyCoeff: 0 } }, 'ppo: unknown key "entropyCoeff". Did you mean "entropyCoef"?'],
  [{ preset: 'slow' }, 'preset: must be one of'],
  [{ version: 2, novelty: 1 }, 'version: 2 is newer'],
  [{ curriculum: [] }, 'curriculum: is empty'],
  [{ env: { action: 'command' } }, 'env.action: there is a network for'],
  [{ task: 'team' }, 'task: must be one of'],
  [{ curriculum: [{ updates: 1, missions: 1 }] }, 'scenarios: each stage needs at least one'],
  [{ network: { recurrent: true } }, 'network.recurrent: only the voxel network'],
  [{ network: { module: 'a.ts', recurrent: true } }, 'network.recurrent: is for a built-in network'],
  [{ task: 'solo-v1', network: { hidden: [8] } }, 'network.hidden: the voxel network has two widths'],
  [
    { task: 'solo-v1', network: { type: 'voxels' }, env: { observation: ['mission'] } },
    'env.observation: add "voxels"',
  ],
  [{ env: { observation: ['mission'] } }, 'env.observation: add "candidates"'],
  [{ env: { reward: ['captured', { crash: 2 }] } }, 'env.reward[1].type: is missing'],
  [{ options: 'a.ts', env: { observation: ['module', 'voxels'] } }, 'env.observation: "module" stands for the whole'],
  [{ env: { reward: 'module' } }, 'env.reward: "module" stands for the whole'],
  [{ env: { reward: 'fun' } }, 'env.reward must be one of'],
  [{ network: { hidden: [8, 8] } }, 'network.hidden: a candidate scorer has one width'],
  [[1], 'must be an object'],
])('%j is refused', (config, message) => {
  expect(() => resolveConfig(config, 'my.yaml')).toThrow(InputError);
  expect(() => resolveConfig(config, 'my.yaml')).toThrow(`my.yaml: ${message}`);
});

test("a file's paths are taken from its own folder", async () => {
  const folder = tempDir();
  const path = join(folder, 'train.yaml');
  writeFileSync(
    path,
    'seed: 1\nimitation: {teacher: my.ts}\nvalidation: {scenarios: [site.json, "mixed:tiny:scale=0.5"]}',
  );
  const config = await readTrainConfig(path, { seed: 5 });
  expect(config.seed).toBe(5);
  expect(config.imitation?.teacher).toBe(join(folder, 'my.ts'));
  expect(config.validation.scenarios).toEqual([join(folder, 'site.json'), 'mixed:tiny:scale=0.5']);
});

test.each([
  ['solo-v1', 'guided', 'voxels'],
  ['rough-v1', 'guided', 'voxels'],
  ['solo-v2', 'guided', 'poses'],
  ['rough-v2', 'guided', 'poses'],
  ['viewpoint-v1', 'quick', 'scorer'],
] as const)('%s takes the preset %s and the network %s, and flies exactly its own options', (task, preset, kind) => {
  const config = resolveConfig({ task });
  const codec = codecFor(config);
  expect([config.preset, codec.network.shape.kind]).toEqual([preset, kind]);
  expect({ ...codec.options, ...missionOptions(config) }).toEqual({ ...TASKS[task], maxSteps: null });
  expect(scenarioUsers(config).flatMap(({ scenarios }) => scenarios)).toEqual([]);
  expect(resolveConfig(config)).toEqual(config);
});

test("a module's scenario file is named in the config, so that it is sent to the workers", async () => {
  const [options, site] = ['options.mjs', 'site.json'].map((name) => join(tempDir(), name));
  writeFileSync(site, '{}');
  writeFileSync(options, `export default { task: 'solo-v1', scenario: ${JSON.stringify(site)} }`);
  const { config } = await loadConfig({ options, validation: { scenarios: ['mixed:tiny'] } });
  expect(scenarioUsers(config).map(({ scenarios }) => scenarios)).toEqual([[site], ['mixed:tiny']]);
});

const stages = (...lists: string[][]) => lists.map((scenarios) => ({ scenarios, updates: 1, missions: 1 }));

test.each([
  [{ curriculum: stages(['crane:small']) }, ['crane:small']],
  [{ curriculum: stages(['crane:small']), validation: { missions: 3 } }, ['crane:small']],
  [{ curriculum: stages(['a'], ['b', 'b', 'c'], ['a']) }, ['a', 'b', 'b', 'c']],
  [{ task: 'team-v1', curriculum: stages(['crane:small']) }, ['crane:small']],
  [{ task: 'team-v1', curriculum: stages(['crane:tiny'], []) }, ['mixed:small', 'crane:tiny']],
  [{ task: 'team-v1', curriculum: stages([]) }, []],
  [{ curriculum: [], imitation: { teacher: 'sweep', scenarios: ['a'] } }, ['a']],
  [{ curriculum: stages(['a']), validation: { scenarios: ['b'] } }, ['b']],
])('%j validates on %j', (given, scenarios) => {
  const config = resolveConfig(given);
  expect(config.validation.scenarios).toEqual(scenarios);
  expect(resolveConfig(config)).toEqual(config);
});

test("a teacher flies the user's curriculum, and no family that it leaves out", () => {
  for (const given of [{ preset: 'mappo' }, { imitation: { teacher: 'sweep' } }]) {
    expect(resolveConfig({ ...given, curriculum: stages(['crane:small']) }).imitation?.scenarios).toEqual([
      'crane:small',
    ]);
  }
});

test("a setting of the action mode leaves the task's others", () => {
  const { env } = resolveConfig({ task: 'viewpoint-v1', env: { action: { type: 'viewpoint' } } });
  expect(env.action).toEqual(TASKS['viewpoint-v1'].action);
});

test.each([
  [{}, {}],
  [{ preset: 'mappo-voxels' }, { task: 'team-v2' }],
  [
    { preset: 'mappo-voxels', env: { observation: ['odometry', 'voxels'] } },
    expect.objectContaining({ baseTask: 'team-v1' }),
  ],
  [{ preset: 'mappo-voxels', network: { recurrent: true } }, { task: 'team-v1' }],
  [{ task: 'talk-v1', env: { stepS: 0.5 }, ppo: { epochs: 2 } }, { task: 'talk-v1' }],
  [{ task: 'team-v1', curriculum: stages(['mixed:small']) }, { task: 'team-v1' }],
  [
    { task: 'team-v1', curriculum: stages(['crane:small']) },
    { baseTask: 'team-v1', taskChanges: { scenario: 'crane:small' } },
  ],
  [
    { task: 'rough-v1', env: { reward: 'captured', maxSteps: 9 } },
    { baseTask: 'rough-v1', taskChanges: { reward: 'captured', maxSteps: 9 } },
  ],
])('the task of %j is %j', (given, identity) => {
  expect(taskOfRun(resolveConfig(given), {}, '.')).toEqual(identity);
});

test("a module's changes to a task are named, and win in training", async () => {
  const options = join(tempDir(), 'options.mjs');
  writeFileSync(options, "export default { task: 'rough-v1', disturbances: { windSpeedMps: 12 } }");
  const { config, code } = await loadConfig({ options });
  expect(taskOfRun(config, code, '.')).toEqual({
    baseTask: 'rough-v1',
    taskChanges: { disturbances: { windSpeedMps: 12 } },
  });
  const env = await makeEnv({
    ...codecFor(config, code).options,
    ...missionOptions(config),
    maxSteps: undefined,
    scenario: 'crane:tiny:points=20',
  });
  env.reset({ seed: SEEDS.train.first });
  expect(disturbancesOf(env.mission.scene).windSpeedMps).toBe(12);
});

test.each([
  ['mappo', 'best.safetensors', (name) => ({ from: name })],
  ['mappo', 'best.safetensors', (name) => ({ imitation: { teacher: name } })],
  ['crane', 'scenario.json', (name) => ({ curriculum: stages([name]) })],
])('a config must say which "%s" it means if a folder beside it has that name: %#', async (name, file, configOf) => {
  const folder = tempDir();
  mkdirSync(join(folder, name));
  writeFileSync(join(folder, name, file), '');
  const read = (source) => {
    writeFileSync(join(folder, 'train.json'), JSON.stringify(configOf(source)));
    return readTrainConfig(join(folder, 'train.json'));
  };
  await expect(read(name)).rejects.toThrow('could mean the built-in');
  expect(await read(`./${name}`)).toEqual(configOf(join(folder, name)));
  expect(await read(`builtin:${name}`)).toEqual(configOf(`builtin:${name}`));
});
