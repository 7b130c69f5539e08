import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { describe, expect, onTestFinished, test } from 'vitest';
import { shippedCheckpoint } from '../../agents/learned/policy.js';
import { leaderboardText } from '../../cli/leaderboard.js';
import { makeEnv, TASKS } from '../../envs/index.js';
import { completeOptions } from '../../envs/make-env.js';
import { evaluate, loadPolicy, readResults, rerun, type Results } from '../../evaluation/index.js';
import { readManifest } from '../../evaluation/manifest.js';
import { manifestOf, planSweep, resolvePolicies } from '../../evaluation/plan.js';
import { replayCommand } from '../../evaluation/replay-command.js';
import { withTasksAsKnown } from '../../evaluation/stored-tasks.js';
import { summarize } from '../../evaluation/summary.js';
import { HELD, NOT_HELD, taskText } from '../../evaluation/task-text.js';
import { lockFolder } from '../../files/lock.js';
import { loadScenario } from '../../scenarios/index.js';
import { packagePath } from '../../src/core/package.js';
import { readRecording, Recorder } from '../../viewer/index.js';
import { cli, tempDir } from '../support/cli.js';
import { fileMaker, refusal } from '../support/files.js';
import { madeUpMission, madeUpResults } from '../support/results.js';
import { write, writeWall } from '../support/sweeps.js';

const SWEEP = { policies: ['idle'], seeds: [0], profile: 'fast', hangTimeoutS: 60 } as const;

describe('a changed task', () => {
  test('is its base and its changes in every file, which also says who was held to it', async () => {
    const dir = tempDir();
    const [out, wall, flight] = [join(dir, 'out'), writeWall(dir, { budgetS: 1 }), join(dir, 'flight.json.gz')];
    const identity = { baseTask: 'team-v1', taskChanges: { scenario: 'wall', physics: 'gazebo' } };
    const policies = ['reactive', 'idle'];
    await evaluate({ task: 'team-v1', scenarios: [wall], physics: 'gazebo', policies, seeds: [0], workers: 1, out });
    const [results, manifest] = [readResults(out), readManifest(join(out, 'manifest.json'))];
    const flags = ['--task', 'team-v1', '--scenario', wall, '--physics', 'gazebo', '--policy', 'reactive'];
    const run = JSON.parse(cli('run', ...flags, '--json', '--record', flight).stdout);
    const recording = readRecording(flight);
    for (const file of [results, results.inputs!.scenarios[0], manifest, run, recording]) {
      expect(file).toMatchObject(identity);
      expect(file).not.toHaveProperty('task');
    }
    for (const list of [results.missions, manifest.policies])
      expect(list.map(({ heldToTask }) => heldToTask)).toEqual([true, false]);
    expect([run.heldToTask, recording.heldToTask]).toEqual([true, true]);
    const csv = Papa.parse<Record<string, string>>(readFileSync(join(out, 'results.csv'), 'utf8'), { header: true });
    expect(csv.data[1]).toMatchObject({ task: '', baseTask: 'team-v1', heldToTask: 'false' });
    expect(JSON.parse(csv.data[1].taskChanges)).toEqual(identity.taskChanges);
    expect(leaderboardText(results)).toMatch(/^Task: team-v1 with physics=gazebo, scenario=wall\n/);
    expect(replayCommand(results, results.missions[0])).toContain('--task team-v1');
    expect(await rerun(out, { workers: 1 })).toMatchObject({ results: identity, different: [] });
  });

  test('loses its name among several tasks, where one that is as it was keeps it', async () => {
    const tasks = ['team-v1', 'rough-v1'] as const;
    const plan = await planSweep({ ...SWEEP, tasks, scenarios: ['mixed:small', 'mixed:small'], physics: 'gazebo' });
    const [team, rough] = manifestOf(plan, '.').scenarios;
    expect(team).toMatchObject({ name: 'team-v1 with physics=gazebo', baseTask: 'team-v1' });
    expect([team.task, rough.task, rough.name, rough.baseTask]).toEqual([undefined, 'rough-v1', 'rough-v1', undefined]);
  });

  test('is one that flies another scenario beside its own', async () => {
    const scenarios = ['mixed:small', 'crane:tiny'];
    const plan = await planSweep({ ...SWEEP, task: 'team-v1', scenarios });
    expect(plan.identity).toEqual({ baseTask: 'team-v1', taskChanges: { scenario: scenarios } });
    expect(plan.scenarios[0].identity).toEqual({ task: 'team-v1' });
  });

  test("is named so in the recording of a user's own loop", async () => {
    const env = await makeEnv({ task: 'solo-v1', stepS: 1 });
    env.reset({ seed: 0, disturbances: { windSpeedMps: 2 } });
    const recorder = new Recorder({ policy: 'mine' }).follow(env);
    env.step({ explorer_0: env.actionSpace().sample() });
    const recording = recorder.finish();
    expect(taskText(recording)).toBe('solo-v1 with stepS=1, disturbances.windSpeedMps=2');
    expect(recording.heldToTask).toBe(false);
  });
});

test('each of several tasks keeps its own profile, unless one is given', async () => {
  const own = TASKS['talk-v1'];
  onTestFinished(() => void Object.assign(TASKS, { 'talk-v1': own }));
  Object.assign(TASKS, { 'talk-v1': { ...own, profile: 'full' } });
  const config = { ...SWEEP, tasks: ['team-v1', 'talk-v1'], scenarios: ['mixed:small', own.scenario] } as const;
  const [mixed, fast] = [await planSweep({ ...config, profile: undefined }), await planSweep(config)];
  expect(mixed.scenarios).toMatchObject([
    { name: 'team-v1', profile: 'fast' },
    { name: 'talk-v1', profile: 'full' },
  ]);
  expect(fast.scenarios[1]).toMatchObject({ name: 'talk-v1 with profile=fast', profile: 'fast' });
  expect([mixed, fast].map((plan) => manifestOf(plan, '.').profile)).toEqual(['mixed', 'fast']);
});

describe('the two kinds of policy', () => {
  test('are told apart task by task, for built-in policies, checkpoints and modules', async () => {
    const actor = `import { actorPolicy } from 'caric-gym';
      export default actorPolicy('mine', { task: 'team-v1' }, () => () => [0, 0, 0, 0, 0, 0]);`;
    const ownOptions = packagePath('test', 'fixtures', 'formats', 'training-modules-v2', 'run');
    const sources = ['sweep', 'reactive', packagePath('results', 'voxels'), 'mappo', ownOptions];
    const { policies } = await resolvePolicies(
      [...sources, write(tempDir(), 'mine.mjs', actor)],
      ['team-v1', 'talk-v1'],
    );
    const both = ['team-v1', 'talk-v1'];
    expect(policies.map(({ heldTo }) => heldTo)).toEqual([[], both, both, [], [], ['team-v1']]);
  });

  test('stand in tables of their own, and one that is held to only some tasks is not held overall', () => {
    const kinds = { planner: [false, false], script: [true, true], half: [true, false] };
    const missions = ['s', 't'].flatMap((scenario, i) =>
      Object.entries(kinds).map(([policy, held], rank) => ({
        ...madeUpMission(policy, scenario, 0, 300 - 100 * rank),
        heldToTask: held[i],
      })),
    );
    const results = { ...madeUpResults(Object.keys(kinds), ['s', 't'], 1), missions, summary: summarize(missions) };
    const tables = leaderboardText(results)
      .split('┘\n')
      .slice(0, -1)
      .map((table) => [table.split('\n')[0], table.match(/planner|script|half/g)!.join(' ')]);
    expect(tables).toEqual([
      [HELD, 'script'],
      [`${NOT_HELD} †`, 'planner half'],
      [HELD, 'script half script'],
      [`${NOT_HELD} †`, 'planner planner half'],
      [`${NOT_HELD} †`, 'planner half'],
      [expect.stringContaining('Across the two kinds'), 'planner script script half'],
    ]);
  });
});

describe('results of 0.2.0, which kept the name of a changed task', () => {
  const stored = readResults(packagePath('test', 'fixtures', 'formats', 'eval-tasks-v1'));
  const single = (source: string, policy: string | null): Results => ({
    ...madeUpResults(['p'], ['s'], 1),
    task: 'team-v1',
    inputs: { policies: [[policy]], scenarios: [{ source, task: 'team-v1' }] },
  });

  test('keep it only where nothing was changed, and say nothing of who was held', () => {
    expect(withTasksAsKnown(stored)).toEqual(stored);
    const missions = stored.missions.map((mission) => ({ ...mission, physics: 'gazebo' as const }));
    const known = withTasksAsKnown({ ...stored, missions });
    const names = ['solo-v1 with physics=gazebo', 'team-v1 with physics=gazebo'];
    expect([known.scenarios, known.summary.scenarios.map(({ scenario }) => scenario)]).toEqual([names, names]);
    expect(known.missions.map(({ scenario }) => names.indexOf(scenario))).toEqual([0, 0, 0, 1, 1, 1]);
  });

  test.each([
    ['mixed:small', 'idle', 'team-v1'],
    ['crane', 'idle', 'team-v1 with scenario=crane'],
    ['mixed:small', null, 'team-v1 with unrecorded options'],
  ])('on %s with the policy %s are shown as %s', (source, policy, text) => {
    const known = withTasksAsKnown(single(source, policy));
    expect([taskText(known), known.task]).toEqual([text, text === 'team-v1' ? text : undefined]);
  });
});

test('a name that could mean a built-in or a folder is refused, and each can be chosen', async () => {
  const put = fileMaker();
  const before = process.cwd();
  process.chdir(put.dir);
  onTestFinished(() => process.chdir(before));
  const config = { scenarios: [writeWall(put.dir, { budgetS: 1 })], policies: ['idle'], seeds: [0], workers: 1 };
  await evaluate({ ...config, out: 'idle' });
  // A folder of results is no policy.
  expect((await loadPolicy('idle')).name).toBe('idle');

  symlinkSync(shippedCheckpoint('mappo'), join('idle', 'best.safetensors'));
  for (const work of [() => loadPolicy('idle'), () => evaluate(config)])
    expect(await refusal(work)).toContain('Write ./idle for the folder, or builtin:idle for the built-in policy');
  const { policies } = await resolvePolicies(['builtin:idle', './idle']);
  expect(policies).toMatchObject([
    { name: 'idle', reference: { kind: 'built-in' } },
    { reference: { kind: 'checkpoint' } },
  ]);
  expect((await rerun('idle', { workers: 1 })).different).toEqual([]);

  mkdirSync('mixed:small');
  writeWall('mixed:small');
  symlinkSync('wall.json', join('mixed:small', 'scenario.json'));
  expect(await refusal(() => loadScenario('mixed:small'))).toContain('builtin:mixed:small');
  expect((await loadScenario(completeOptions({ task: 'team-v1' }).scenario)).name).toBe('mixed:small');
});

test('an evaluation keeps others out of its folder, and frees it however it ends', async () => {
  const dir = tempDir();
  const out = join(dir, 'out');
  const config = { scenarios: [writeWall(dir, { budgetS: 1 })], policies: ['idle'], seeds: [0], workers: 1, out };
  const unlock = lockFolder(out);
  expect(await refusal(() => evaluate(config))).toContain('is in use by another run');
  unlock();
  const onProgress = () => {
    expect(() => lockFolder(out)).toThrow('is in use');
    throw new Error('stopped');
  };
  await expect(evaluate({ ...config, onProgress })).rejects.toThrow('stopped');
  lockFolder(out)();
});
