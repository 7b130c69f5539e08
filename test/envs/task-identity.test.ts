import { describe, expect, test } from 'vitest';
import { reactivePolicy, sweepPolicy } from '../../agents/index.js';
import { actorPolicy, makeEnv, spacesOf, taskIdentity, TASKS, type TaskName } from '../../envs/index.js';
import { completeOptions } from '../../envs/make-env.js';
import { isHeldToTask } from '../../envs/node/actor-policy.js';
import { ACTIONS } from '../../envs/node/built-in.js';
import { PART_DEFAULTS } from '../../envs/node/same-options.js';
import { withChanges } from '../../envs/node/tasks.js';
import { Box } from '../../envs/spaces/index.js';
import { taskLabelOf } from '../../envs/task-label.js';
import { loadScenario } from '../../scenarios/index.js';
import { heldFor } from '../../scenarios/model/distribution.js';
import { refusal } from '../support/files.js';

const TINY = 'crane:tiny';
const own = { name: 'odometry', space: () => new Box(-1, 1, [1]), observe: () => new Float32Array(1) };

describe("a task's name", () => {
  test.each(Object.keys(TASKS) as TaskName[])('%s stays when its own options are given again', async (task) => {
    const scenario = await loadScenario(TASKS[task].scenario);
    for (const options of [{ task }, { task, ...TASKS[task] }, { task, scenario, physics: undefined }])
      expect(taskIdentity(options)).toEqual({ task });
  });

  test.each([
    { budgetS: 90, disturbances: { windSpeedMps: 0 }, randomize: {} },
    { scenario: ['builtin:mixed:small'], onMaskedAction: 'replace', agents: [] },
    { action: { type: 'guided', shareMap: true } },
    { reward: ['captured', 'delivered'].map((type) => ({ type, weight: 0.5 })) },
  ])('stays with %j, which only spells it in another way', (options) => {
    expect(taskIdentity({ task: 'team-v1', ...options })).toEqual({ task: 'team-v1' });
  });

  test.each([
    ['team-v1', { scenario: TINY, physics: 'gazebo' }],
    ['team-v1', { scenario: TINY, budgetS: 90 }],
    ['team-v1', { budgetS: 30, maxSteps: 5, stepS: 1, profile: 'full', trigger: 'manual', episodesPerScene: 2 }],
    ['team-v1', { action: { type: 'guided', shareMap: false }, reward: 'delivered' }],
    ['talk-v1', { action: 'viewpoint', observation: ['candidates'] }],
    ['talk-v1', { randomize: { explorers: { flight: { maxSpeedMps: [1, 2] } } } }],
    ['rough-v1', { disturbances: { windSpeedMps: 0 } }],
    ['rough-v1', { randomize: { disturbances: { gustMps: [0, 1] } } }],
  ] as const)('gives way to the base %s and the changes %j', (task, taskChanges) => {
    expect(taskIdentity({ task, ...taskChanges })).toEqual({ baseTask: task, taskChanges });
  });

  test('gives way to plain JSON for what is not, and for a range that is gone', () => {
    const scenario = { version: 1, name: 'mine', base: TINY };
    const options = { task: 'talk-v1', scenario, observation: [own], randomize: { explorers: {} } } as const;
    expect(taskIdentity(options).taskChanges).toEqual({
      scenario: 'mine',
      observation: [{ own: 'odometry' }],
      randomize: { explorers: { camera: { triggerIntervalS: null } } },
    });
    expect(taskIdentity({ task: undefined, scenario })).toEqual({});
  });

  test('is that of the episode, whose reset may change it', async () => {
    const env = await makeEnv({ task: 'solo-v1' });
    const labelAfter = (options: object) => (env.reset({ seed: 1, ...options }), taskLabelOf(env.mission));
    expect([{ budgetS: 5 }, { physics: 'ideal' }, { scenario: `${TINY}:photographers=0` }, {}].map(labelAfter)).toEqual(
      [
        { baseTask: 'solo-v1', taskChanges: { budgetS: 5 }, heldToTask: true },
        { task: 'solo-v1', heldToTask: true },
        { baseTask: 'solo-v1', taskChanges: { scenario: `${TINY}:photographers=0` }, heldToTask: true },
        { task: 'solo-v1', heldToTask: true },
      ],
    );
  });

  test.each(Object.entries(PART_DEFAULTS))('goes by the true defaults of %s', (type, defaults) => {
    const known = ACTIONS[type as 'guided']?.slice(1);
    const settings = Object.fromEntries(Object.entries(defaults).filter(([key]) => known?.includes(key) ?? true));
    const spaces = (part: unknown) =>
      JSON.stringify(spacesOf((known ? { action: part } : { observation: [part] }) as object));
    expect(spaces({ type, ...settings })).toBe(spaces(type));
  });
});

describe('a policy is held to a task', () => {
  const actor = (options: object) => actorPolicy('mine', options, () => () => [0] as never);
  const { observation } = TASKS['talk-v1'];

  test("if it has the task's observations and actions, whatever else differs", () => {
    const spelled = { action: 'guided', observation: observation.toReversed(), neighborSlots: 3, physics: 'gazebo' };
    for (const policy of [reactivePolicy({ task: 'talk-v1' }), { ...actor(spelled), name: 'copy' }])
      expect(isHeldToTask(policy, 'talk-v1')).toBe(true);
    expect(isHeldToTask(reactivePolicy({ task: 'team-v1' }), 'rough-v1')).toBe(true);
  });

  test.each([
    { observation: ['odometry', ...observation.slice(1)] },
    { observation: [own, ...observation.slice(1)] },
    { observation: [...observation, 'neighbors'] },
    { action: { type: 'guided', shareMap: false } },
    { action: 'velocity' },
    { stepS: 0.1 },
    { messageWidth: 16 },
    { neighborSlots: 4 },
  ])('but not with %j', (change) => {
    expect(isHeldToTask(actor({ task: 'talk-v1', ...change }), 'talk-v1')).toBe(false);
  });

  test('nor if other code runs on a drone or the station', async () => {
    const [reactive, sweep] = [reactivePolicy(), sweepPolicy()];
    for (const policy of [sweep, { ...reactive, drone: sweep.drone }, { ...reactive, station: sweep.station }])
      expect(isHeldToTask(policy, 'team-v1')).toBe(false);
    for (const policy of [reactive, sweep]) {
      const env = await makeEnv({ task: 'team-v1', scenario: TINY, agents: ['explorer_0'], policy });
      env.reset({ seed: 1 });
      expect(taskLabelOf(env.mission).heldToTask).toBe(policy === reactive);
    }
  });
});

describe('a value that is given wins, and changes nothing else', () => {
  async function flown(options: object, atReset: object = {}) {
    const env = await makeEnv({ scenario: TINY, ...options });
    env.reset({ seed: 1, ...atReset });
    return { ...env.mission.scene.rules, explorer: env.mission.fleet[0] };
  }

  test("a disturbance, over the task's range", async () => {
    const usual = await flown({ task: 'rough-v1' });
    const windy = { disturbances: { windSpeedMps: 12 } };
    const expected = { ...usual, disturbances: { ...usual.disturbances, windSpeedMps: 12 } };
    expect(await flown({ task: 'rough-v1', ...windy })).toEqual(expected);
    expect(await flown({ task: 'rough-v1' }, windy)).toEqual(expected);
    expect(await flown({ task: 'rough-v1', randomize: { disturbances: { windSpeedMps: [12, 12] } } })).toEqual(
      expected,
    );
    expect(await flown(completeOptions({ task: 'rough-v1', scenario: TINY, ...windy }))).toEqual(expected);
  });

  test("a disturbance or a range at reset, over the environment's", async () => {
    const made = { disturbances: { windSpeedMps: 3, gustMps: 1 } };
    for (const atReset of [{ disturbances: { gustMps: 2 } }, { randomize: { disturbances: { gustMps: [2, 2] } } }])
      expect((await flown(made, atReset)).disturbances).toEqual({ windSpeedMps: 3, gustMps: 2 });
  });

  test("a range for the explorer's speed leaves its camera off, and one for all cameras does not", async () => {
    const talk = async (randomize: object) => {
      const { flight, camera } = (await flown({ task: 'talk-v1', randomize })).explorer;
      return [flight.maxSpeedMps, camera.triggerIntervalS];
    };
    const flight = { maxSpeedMps: [2, 2] };
    expect(await talk({ explorers: { flight, camera: { exposureS: [0, 0] } } })).toEqual([2, 3600]);
    expect(await talk({ drones: { flight }, explorers: undefined })).toEqual([2, 3600]);
    expect(await talk({ drones: { flight, camera: { triggerIntervalS: [1, 1] } } })).toEqual([2, 1]);
  });

  test('a setting of the action mode', () => {
    const below = { action: { type: 'velocity', maxSpeedMps: 2 } as unknown };
    const changes = [{ type: 'velocity', trigger: true }, { type: 'guided' }, 'velocity'];
    expect(changes.map((action) => withChanges(below, { action }).action)).toEqual([
      { type: 'velocity', maxSpeedMps: 2, trigger: true },
      { type: 'guided' },
      'velocity',
    ]);
  });

  test('a physics, over that of each scenario in a list', async () => {
    const gazebo = await loadScenario({ version: 1, base: TINY, rules: { physics: 'gazebo' } });
    for (const scenario of [
      [TINY, gazebo],
      [gazebo, TINY],
    ]) {
      const env = await makeEnv({ scenario, physics: 'ideal' });
      for (const seed of [0, 1, 2, 3]) expect((env.reset({ seed }), env.mission.physics)).toBe('ideal');
    }
  });

  test('and two values for one setting are refused', async () => {
    const both = { disturbances: { gustMps: 1 }, randomize: { disturbances: { gustMps: [0, 2] } } };
    expect(await refusal(() => flown(both))).toContain('gustMps has a value in disturbances and a range in randomize');
  });
});

test('episodes that share a scene never take that of a lower range of seeds', () => {
  const held = heldFor({ name: 'seeds', hash: '', generated: true, scene: (seed) => seed as never }, 7);
  const seeds = [99_999, 100_000, 100_001, 100_003, 1_000_000, 1_000_007];
  expect(seeds.map((seed) => held.scene(seed))).toEqual([99_995, 100_000, 100_000, 100_002, 1_000_000, 1_000_006]);
});

test('reset takes a built-in scenario by its prefixed name, as makeEnv does', async () => {
  const env = await makeEnv({ scenario: 'builtin:crane:tiny' });
  env.reset({ seed: 1, scenario: 'builtin:sail:tiny' });
  expect(env.mission.scene.name).toBe((await loadScenario('sail:tiny')).scene(1).name);
});

test('a budget or a number of episodes over its limit is refused, wherever it is given', async () => {
  const env = await makeEnv({ scenario: TINY, budgetS: 86_400 });
  const scene = { ...(await loadScenario(TINY)).scene(0), budgetS: 1e9 };
  for (const work of [
    () => makeEnv({ scenario: TINY, budgetS: 1e9 }),
    () => env.reset({ budgetS: 86_401 }),
    async () => (await makeEnv({ scenario: scene })).reset(),
  ])
    expect(await refusal(work)).toMatch(/budgetS.*86,?400/);
  expect(await refusal(() => makeEnv({ scenario: TINY, episodesPerScene: 1e9 }))).toContain('at most 100000');
});
