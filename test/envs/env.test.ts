import { PNG } from 'pngjs';
import { describe, expect, test } from 'vitest';
import { greedyPolicy } from '../../agents/simple/greedy.js';
import { InputError, makeEnv, runMission, STATE_HEAD_SIZE, STATE_ROW_SIZE } from '../../envs/index.js';
import { hashScene } from '../../scenarios/model/hash.js';
import { SEEDS } from '../../scenarios/model/seeds.js';
import { digest } from '../support/digest.js';
import { forAll, move, sampleEpisode, wallScene } from '../support/envs.js';
import { explorer } from '../support/missions.js';

const wallEnv = (options = {}) => makeEnv({ scenario: wallScene(), profile: 'fast', ...options });

describe('seeds', () => {
  test('a seed decides the episode and the sampled actions, whatever came before', async () => {
    const env = await wallEnv({ scenario: wallScene({ rules: { startJitterM: 0.2 } }) });
    const first = digest(sampleEpisode(env, 3, 10));
    expect(digest(sampleEpisode(env, 4, 10))).not.toBe(first);
    expect(digest(sampleEpisode(env, 3, 10))).toBe(first);
    expect(env.actionSpace('a').sample()).not.toEqual(env.actionSpace('b').sample());
  });

  test('resets with no seed go through new training scenes, in an order that the last seed decides', async () => {
    const env = await makeEnv({ scenario: 'mixed:tiny', profile: 'fast' });
    const episodes = (seed) =>
      [seed, undefined, undefined].map((each) => (env.reset({ seed: each }), [env.seed, hashScene(env.mission.scene)]));
    const first = episodes(5);
    expect(new Set(first.map(([, hash]) => hash)).size).toBe(3);
    expect(first[1][0]).toBeGreaterThanOrEqual(SEEDS.train.first);
    expect(episodes(5)).toEqual(first);
  });

  test('environments that were never seeded differ, and the first seed repeats the whole run', async () => {
    const [env, other] = await Promise.all([wallEnv(), wallEnv()]);
    expect(env.actionSpace('a').sample()).not.toEqual(other.actionSpace('a').sample());
    const run = (each, seed?) => [seed, undefined, undefined].map((given) => (each.reset({ seed: given }), each.seed));
    const seeds = run(env);
    expect(new Set([...seeds, ...run(other)]).size).toBe(6);
    expect(Math.min(...seeds)).toBeGreaterThanOrEqual(SEEDS.train.first);
    expect(run(other, seeds[0])).toEqual(seeds);
  });

  test('a seed that a float cannot tell from its neighbor is refused', async () => {
    const env = await wallEnv();
    env.reset({ seed: 2 ** 53 - 1 });
    expect(() => env.reset({ seed: 2 ** 53 })).toThrow('seed must be at most 9007199254740991');
    expect(env.seed).toBe(2 ** 53 - 1);
  });
});

describe('endings', () => {
  const lastStep = (env, action) => {
    env.reset({ seed: 0 });
    let step;
    while (!env.ended) step = env.step(forAll(env, action));
    return [step.terminations.a, step.truncations.a, step.infos.a.ending, step.infos.a.timeS];
  };

  test('the end of the budget is a termination, even on the last of maxSteps or in mid-step', async () => {
    const options = { budgetS: 2, stepS: 0.5 };
    expect(lastStep(await wallEnv(options), move(0, 0, 0.2))).toEqual([true, false, 'missionOver', 2.1]);
    expect(lastStep(await wallEnv({ ...options, maxSteps: 5 }), move(0, 0, 0.2))[2]).toBe('missionOver');
  });

  test('maxSteps and no take-off are truncations', async () => {
    expect(lastStep(await wallEnv({ maxSteps: 3 }), move())).toEqual([false, true, 'maxSteps', 0.3]);
    const scenario = wallScene({ fleet: [explorer('a', [0, 0, 0.1])] });
    expect(lastStep(await wallEnv({ scenario, stepS: 10 }), move())).toEqual([false, true, 'noTakeOff', 60]);
  });

  test('a crash terminates one agent, which is in that step and in no later one', async () => {
    const env = await wallEnv({ stepS: 3 });
    env.reset({ seed: 0 });
    const step = env.step({ a: move(), b: move(1), c: move() });
    expect(step.terminations).toEqual({ a: false, b: true, c: false });
    expect(step.infos.b.ending).toBe('crash');
    expect(env.observationSpace('b').contains(step.observations.b)).toBe(true);
    expect(env.agents).toEqual(['a', 'c']);
    expect(() => env.step({ a: move(), b: move(), c: move() })).toThrow('"b" has ended');
    expect(Object.keys(env.step(forAll(env, move())).rewards)).toEqual(['a', 'c']);
    const state = env.state();
    expect(state).toHaveLength(STATE_HEAD_SIZE + 3 * STATE_ROW_SIZE);
    expect([0, 1, 2].map((drone) => state[STATE_HEAD_SIZE + drone * STATE_ROW_SIZE])).toEqual([1, 0, 1]);
  });
});

describe('bad calls', () => {
  test.each([
    ['velocity', { d: move() }, '"d" is not an agent'],
    ['velocity', { c: undefined }, '"c" needs an action'],
    ['velocity', { c: [1, 2] }, 'The action of "c" must be a list of 6 numbers, but is a list of 2'],
    ['velocity', { c: move(0, NaN) }, 'item 1 is NaN'],
    ['velocity', { c: move(1e300) }, 'finite numbers'],
    ['velocity', { c: { action: move(), message: [NaN, 0] } }, 'message must hold finite numbers'],
    ['command', { c: { flight: { position: [0, NaN, 0] } } }, 'flight.position must be three finite numbers'],
    ['command', { c: { fly: {} } }, 'unknown field "fly"'],
    ['command', { c: { terms: [1, 0, 0, 0] } }, 'position must be a list of 3'],
    ['viewpoint', { c: 99 }, 'but is 99'],
    ['viewpoint', { c: 1 }, 'its action_mask forbids'],
  ])('%s: %j throws and changes nothing', async (action, bad, message) => {
    const env = await wallEnv({ action, messageWidth: 2 });
    env.reset({ seed: 0 });
    const before = digest(env.snapshot());
    const good = { velocity: move(1), command: { flight: { velocity: [1, 0, 0] } }, viewpoint: 0 }[action];
    const step = () => env.step({ ...forAll(env, { action: good, message: [1, 1] }), ...bad });
    expect(step).toThrow(message);
    expect(step).toThrow(InputError);
    expect(digest(env.snapshot())).toBe(before);
  });

  test('step needs a running episode', async () => {
    const env = await wallEnv({ maxSteps: 1 });
    expect(() => env.step({})).toThrow('Call reset() first');
    env.reset({ seed: 0 });
    env.step(forAll(env, move()));
    expect(() => env.step({})).toThrow('The episode has ended');
    expect(() => env.reset({ seed: 1.5 })).toThrow('seed must be a whole number');
    expect(() => env.reset(7)).toThrow('{ seed: 7 }');
  });

  test('an episode that a fault cut off in mid-step cannot go on', async () => {
    const env = await wallEnv({ reward: { name: 'mine', earned: () => [0, NaN, 0] } });
    env.reset({ seed: 0 });
    expect(() => env.step(forAll(env, move()))).toThrow('the reward "mine" returns must hold finite numbers');
    expect(() => env.step({})).toThrow('Call reset() first');
  });

  test.each([
    [{ observations: [] }, 'unknown field "observations"'],
    [{ observation: 'voxels' }, 'must be a list'],
    [{ observation: ['voxel'] }, 'must be one of odometry'],
    [{ observation: ['gimbal', 'gimbal'] }, 'Use each name once'],
    [{ observation: [{ type: 'voxels', cell: 2 }] }, 'Its fields are: type, size, cellM'],
    [{ observation: [{ type: 'voxels', size: 0 }] }, 'size must be a whole number of 1 or more'],
    [{ observation: ['messages'], messageWidth: 0 }, 'messageWidth'],
    [{ action: 'thrust' }, 'command, velocity, guided, viewpoint'],
    [{ stepS: 0.25 }, 'multiple'],
    [{ skipToDecision: true }, "such as 'viewpoint'"],
    [{ reward: { type: 'crash', credit: 'all' } }, 'drone, team'],
    [{ profile: 'quick' }, 'full, standard, fast'],
    [{ agents: ['a'] }, 'Nothing flies b, c'],
    [{ agents: ['z'] }, 'one of a, b, c'],
    [{ policy: 'greedy' }, 'must be a Policy'],
  ])('the options %j are refused', (options, message) => expect(wallEnv(options)).rejects.toThrow(message));
});

describe('a policy in the environment', () => {
  test('runMission reports every tick, with the running nodes', async () => {
    const seen = [];
    const onTick = (mission, nodes) => seen.push([mission.timeS, [...nodes.keys()].join()]);
    const mission = await runMission(wallScene({ budgetS: 2 }), greedyPolicy(), { profile: 'fast', onTick });
    expect(mission.endReason).toBe('time');
    expect(seen).toHaveLength(mission.clock.ticks);
    expect(seen[0]).toEqual([0.1, 'a,b,c,gcs']);
  });

  test('it flies the drones that are not agents, and the episode ends with the last agent', async () => {
    const policy = { name: 'climb', drone: () => ({ act: () => ({ flight: { velocity: [0, 0, 1] } }) }) };
    const env = await wallEnv({ agents: ['b'], policy, stepS: 3 });
    expect(Object.keys(env.reset().observations)).toEqual(['b']);
    env.step({ b: move(1) });
    expect(env.mission.status()[0].odometry.position[2]).toBeGreaterThan(5.5);
    expect([env.ended, env.mission.ended]).toEqual([true, false]);
  });
});

test('render draws the present moment as a PNG, with no display', async () => {
  const env = await wallEnv({ stepS: 1 });
  env.reset({ seed: 0 });
  const before = env.render({ width: 64, height: 48 });
  env.step(forAll(env, move(0, 0, 1)));
  const after = env.render({ width: 64, height: 48 });
  expect(digest(after)).not.toBe(digest(before));
  const rgb = PNG.sync.read(Buffer.from(after)).data.filter((_, i) => i % 4 < 3);
  expect(rgb).toHaveLength(64 * 48 * 3);
  expect(Buffer.compare(rgb, env.renderRgb({ width: 64, height: 48 }).data)).toBe(0);
});
