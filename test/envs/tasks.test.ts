import { describe, expect, test } from 'vitest';
import { ReactiveActor, reactivePolicy } from '../../agents/index.js';
import { checkEnv, makeEnv, makeVectorEnv, runMission, spacesOf, TASKS, type TaskName } from '../../envs/index.js';
import { readResults } from '../../evaluation/index.js';
import { loadScenario, SEEDS } from '../../scenarios/index.js';
import { cli, tempDir } from '../support/cli.js';

const NAMES = Object.keys(TASKS) as TaskName[];

test.each(NAMES)('%s passes the checker, and its options as JSON make the same environment', async (task) => {
  const short = { maxSteps: 6 };
  await checkEnv(await makeEnv({ task, ...short }));
  const [named, spelled] = [await makeEnv({ task }), await makeEnv(JSON.parse(JSON.stringify(TASKS[task])))];
  expect(spelled.reset({ seed: 3 })).toEqual(named.reset({ seed: 3 }));
  expect(spacesOf({ task }).observationSpace.toJSON()).toEqual(named.observationSpace().toJSON());
  const { triangles } = named.mission.scene;
  named.reset({ seed: 4 });
  expect(named.mission.scene.triangles).not.toEqual(triangles);
});

test('an option beside a task wins, and an unknown task names the known ones', async () => {
  expect((await makeEnv({ task: 'solo-v1', stepS: 1 })).settings.stepS).toBe(1);
  await expect(makeEnv({ task: 'team' as TaskName })).rejects.toThrow(/one of solo-v1, team-v1/);
});

test('a task runs on workers as it does in this thread', async () => {
  const run = async (workers: number) => {
    const vector = await makeVectorEnv({ task: 'rough-v1' }, { count: 2, workers });
    await vector.reset({ seed: 1 });
    const { observations } = await vector.step(vector.sampleActions());
    await vector.close();
    return observations;
  };
  expect(await run(1)).toEqual(await run(0));
});

test('in talk-v1 photographers see no structure, and the explorer takes no images', async () => {
  const env = await makeEnv({ task: 'talk-v1', maxSteps: 40 });
  let { observations } = env.reset({ seed: 1 });
  const actors = new Map(env.agents.map((agent) => [agent, new ReactiveActor(env.actionSpace(agent).random)]));
  while (!env.ended) {
    ({ observations } = env.step(Object.fromEntries(env.agents.map((a) => [a, actors.get(a)!.act(observations[a])]))));
  }
  const { explorer_0: explorer, photographer_0: photographer } = observations;
  expect([explorer.voxels, explorer.mission.boxes.mask].map((values) => values.includes(1))).toEqual([true, true]);
  const hidden = [photographer.voxels, photographer.mission.boxes.features, photographer.odometry.subarray(0, 3)];
  expect(hidden.map((values) => values.some((value) => value !== 0))).toEqual([false, false, false]);
  expect(explorer.gimbal[4]).toBe(0);
  expect(env.mission.scoreboard.captured.total).toBeGreaterThan(0);
});

test('viewpoint-v1 offers the same candidates as the sorted mode, in another order', async () => {
  const firstOffer = async (action?: 'viewpoint') => {
    const env = await makeEnv({
      task: 'viewpoint-v1',
      scenario: 'crane:tiny',
      action: action ?? TASKS['viewpoint-v1'].action,
    });
    let { observations } = env.reset({ seed: 1 });
    while (!observations.explorer_0.candidates.mask[7]) {
      ({ observations } = env.step(Object.fromEntries(env.agents.map((agent) => [agent, 0]))));
    }
    const { features } = observations.explorer_0.candidates;
    return Array.from({ length: 16 }, (_, row) =>
      features.subarray((row * features.length) / 16, ((row + 1) * features.length) / 16).join(),
    );
  };
  const [sorted, shuffled] = [await firstOffer('viewpoint'), await firstOffer()];
  expect(shuffled).not.toEqual(sorted);
  expect(shuffled.toSorted()).toEqual(sorted.toSorted());
});

test('reactive scores the same as a policy and as an agent of the environment', async () => {
  const env = await makeEnv({ task: 'team-v1', agents: [], policy: reactivePolicy(), budgetS: 30 });
  env.reset({ seed: 2 });
  while (!env.ended) env.step({});
  const flown = await runMission('mixed:small:budgetS=30', reactivePolicy(), { seed: 2, profile: 'fast' });
  expect(flown.trajectoryHash).toBe(env.mission.trajectoryHash);
  expect(flown.scoreboard.q).toBeGreaterThan(30);
  expect(() => reactivePolicy({ task: 'viewpoint-v1' })).toThrow('guided');
});

test('tasks, run and eval agree on a task', () => {
  const listed = JSON.parse(cli('tasks', '--json').stdout);
  expect(listed.map(({ name, options }: { name: string; options: object }) => [name, options])).toEqual(
    Object.entries(TASKS),
  );
  const out = tempDir();
  const common = ['--task', 'rough-v1', '--policy', 'reactive', '--scenario', 'crane:tiny:budgetS=10'];
  const run = JSON.parse(cli('run', ...common, '--seed', '5', '--json').stdout);
  cli('eval', ...common, '--seeds', '5', '--workers', '1', '--out', out);
  expect(readResults(out)).toMatchObject({
    baseTask: 'rough-v1',
    taskChanges: { scenario: 'crane:tiny:budgetS=10' },
    profile: 'fast',
    physics: 'gazebo',
    missions: [{ metrics: { trajectoryHash: run.trajectoryHash } }],
  });
  expect(cli('eval', '--rerun', out, '--workers', '1').stdout).toContain('Confirmed');
  expect(cli('run', '--policy', 'sweep').stderr).toContain('--scenario or --task is missing');
});

describe('tasks of your own', () => {
  const seeds = Array.from({ length: 12 }, (_, seed) => seed);

  test('each seed takes one scenario of a list', async () => {
    const scenario = await loadScenario(['crane:tiny', 'sail:tiny']);
    expect(new Set(seeds.map((seed) => scenario.scene(seed).name))).toEqual(new Set(['crane:tiny', 'sail:tiny']));
    await expect(loadScenario([])).rejects.toThrow('scenario');
  });

  test('a budget, physics and disturbances at reset hold for one episode, and go into a snapshot', async () => {
    const [env, other] = [await makeEnv({ task: 'solo-v1' }), await makeEnv({ task: 'solo-v1' })];
    const changes = { budgetS: 5, physics: 'gazebo', disturbances: { windSpeedMps: 3 } } as const;
    const made = await makeEnv({ task: 'solo-v1', ...changes });
    made.reset({ seed: 1 });
    env.reset({ seed: 1, ...changes });
    other.restore(env.snapshot());
    expect(other.mission.scene).toEqual(made.mission.scene);
    expect(() => env.reset({ budgetS: 0 })).toThrow('budgetS must be');
    env.reset({ seed: 1, physics: undefined });
    expect([env.mission.scene.budgetS, env.mission.physics]).toEqual([60, 'ideal']);
  });

  test('a scenario at reset holds for one episode, and goes into a snapshot', async () => {
    const [env, other] = [
      await makeEnv({ scenario: 'crane:tiny', budgetS: 20 }),
      await makeEnv({ scenario: 'crane:tiny', budgetS: 20 }),
    ];
    env.reset({ seed: 1, scenario: 'sail:tiny' });
    expect(env.mission.scene).toMatchObject({ name: 'sail:tiny', budgetS: 20 });
    other.reset({ seed: 1 });
    other.restore(env.snapshot());
    expect(other.mission.scene).toEqual(env.mission.scene);
    expect(() => env.reset({ scenario: 'crane:small' })).toThrow('other drones');
    expect(() => env.reset({ scenario: 'my/scenario.json' })).toThrow('loadScenario');
    expect(() => env.reset({ sceneario: 'sail:tiny' } as object)).toThrow('sceneario');
    expect(env.mission.scene.name).toBe('sail:tiny');
    env.reset({ seed: 1 });
    expect(env.mission.scene.name).toBe('crane:tiny');
  });

  test('ranges are drawn for each episode, within their ends', async () => {
    const randomize = {
      disturbances: { gustMps: [1, 2] },
      drones: { flight: { maxSpeedMps: [2, 3] } },
      explorers: { flight: { maxSpeedMps: [4, 4] }, lidar: { beams: [4, 5] } },
    } as const;
    const env = await makeEnv({ scenario: 'crane:tiny', randomize, episodesPerScene: 12 });
    const drawn = seeds.map((seed) => {
      env.reset({ seed });
      const [explorer, photographer] = env.mission.fleet;
      expect(explorer.flight.maxSpeedMps).toBe(4);
      expect(Math.abs(photographer.flight.maxSpeedMps - 2.5)).toBeLessThanOrEqual(0.5);
      return [env.mission.scene.rules.disturbances!.gustMps!, explorer.lidar!.beams];
    });
    expect(new Set(drawn.map(([gustMps]) => gustMps)).size).toBe(12);
    expect(new Set(drawn.map(([, beams]) => beams))).toEqual(new Set([4, 5]));
  });

  test("ranges beside a task, or at reset, are laid over the task's one by one", async () => {
    const windy = { disturbances: { windSpeedMps: [3, 3] } } as const;
    const talk = await makeEnv({ task: 'talk-v1', randomize: windy });
    const settings = () => [
      talk.mission.scene.rules.disturbances?.windSpeedMps,
      talk.mission.fleet[0].camera.triggerIntervalS,
    ];
    talk.reset({ seed: 1 });
    expect(settings()).toEqual([3, 3600]);
    talk.reset({ seed: 1, randomize: { disturbances: {} } });
    expect(settings()).toEqual([undefined, 3600]);
    await expect(makeEnv({ task: 'talk-v1', randomize: 5 as never })).rejects.toThrow('randomize');
  });

  test.each([
    [{ disturbances: { gustMps: [2, 1] } }, 'lower first'],
    [{ disturbances: { gustMps: 2 } }, 'gustMps'],
    [{ drones: { flight: { maxSpeedMps: [0, 3] } } }, 'maxSpeedMps'],
    [{ drones: { speed: [1, 2] } }, 'speed'],
  ])('the ranges %j are refused', async (randomize, message) => {
    await expect(makeEnv({ scenario: 'crane:tiny', randomize: randomize as object })).rejects.toThrow(message);
  });

  test('episodes share a scene, but not their seed, and stay among the training seeds', async () => {
    const env = await makeEnv({ scenario: 'crane:tiny', episodesPerScene: 3 });
    env.reset({ seed: 0 });
    const episodes = seeds.slice(0, 6).map(() => (env.reset(), env.mission));
    expect(episodes.map(({ scene }) => episodes.findIndex((first) => first.scene === scene))).toEqual([
      0, 0, 0, 3, 3, 3,
    ]);
    expect(new Set(episodes.map(({ seed }) => seed)).size).toBe(6);
    expect(Math.min(...episodes.map(({ seed }) => seed))).toBeGreaterThanOrEqual(SEEDS.train.first);
  });
});
