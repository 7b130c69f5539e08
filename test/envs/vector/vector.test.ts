import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { makeEnv, makeVectorEnv } from '../../../envs/index.js';
import { SEEDS } from '../../../scenarios/model/seeds.js';
import { packagePath } from '../../../src/core/package.js';
import { recordOf } from '../../../src/core/record.js';
import { digest } from '../../support/digest.js';
import { move, wallScene } from '../../support/envs.js';

const WALL = { scenario: wallScene({ budgetS: 4, rules: { startJitterM: 0.2 } }), profile: 'fast', stepS: 1 };

async function open(source, options) {
  const vector = await makeVectorEnv(source, options);
  onTestFinished(() => vector.close());
  return vector;
}

async function sampled(vector, seed, count) {
  const steps = [await vector.reset({ seed })];
  while (steps.length <= count) steps.push(await vector.step(vector.sampleActions()));
  return steps;
}

test('0, 1, 2 and 4 workers give the same bytes, over autoresets', async () => {
  const options = { ...WALL, observation: ['odometry', 'voxels', 'messages'] };
  const runs = [];
  for (const workers of [0, 1, 2, 4])
    runs.push(await sampled(await open(options, { count: 5, workers, state: true }), 7, 7));
  expect(runs[0].some(({ episodeEnded }) => episodeEnded.includes(1))).toBe(true);
  expect(new Set(runs.map(digest)).size).toBe(1);
  expect(new Set(runs[0].flatMap(({ seeds }) => [...seeds])).size).toBe(10);
});

test("an environment's results depend neither on the batch's size nor on its place", async () => {
  const last = async (seeds) => {
    const steps = await sampled(await open(WALL, { count: seeds.length }), seeds, 7);
    return digest(
      steps.map(({ observations, rewards, seeds }) => [
        observations.odometry.slice(-39),
        rewards.slice(-3),
        seeds.at(-1),
      ]),
    );
  };
  expect(await last([1, 2, 9])).toBe(await last([9]));
});

test('batches that were never seeded differ, and their first seeds repeat them', async () => {
  const [vector, other] = await Promise.all([open(WALL, { count: 2 }), open(WALL, { count: 2 })]);
  const steps = await sampled(vector, undefined, 6);
  expect(new Set([...steps[0].seeds, ...(await other.reset()).seeds]).size).toBe(4);
  expect(digest(await sampled(other, [...steps[0].seeds], 6))).toBe(digest(steps));
});

test("a trainer's usual seeds, and none, give training scenes, with none shared between neighboring seeds", async () => {
  const vector = await open(WALL, { count: 3 });
  const seeds = [];
  for (const seed of [undefined, 0, 1, 42]) seeds.push(...(await vector.reset({ seed })).seeds);
  expect(Math.min(...seeds)).toBeGreaterThanOrEqual(SEEDS.train.first);
  expect(new Set(seeds).size).toBe(12);
});

test('a batch holds what a single environment gives, through a crash and an autoreset', async () => {
  const [env, vector] = await Promise.all([makeEnv(WALL), open(WALL, { count: 1, state: true })]);
  env.reset({ seed: 3 });
  await vector.reset({ seed: [3] });
  const flags = (record) => env.possibleAgents.map((agent) => Number(record[agent] ?? 0));
  const rowOf = ({ odometry }, i) => odometry.slice(13 * i, 13 * (i + 1));
  const endings = [];
  for (let over = false; !over;) {
    const actions = { a: move(0, 0, 0.1), b: env.agents.includes('b') ? move(1) : move(NaN), c: move() };
    const batch = await vector.step(Object.values(actions).flat());
    const single = env.step(recordOf(env.agents, (agent) => actions[agent]));
    expect([...batch.rewards]).toEqual(flags(single.rewards));
    expect([...batch.terminations]).toEqual(flags(single.terminations));
    expect([...batch.acted]).toEqual(flags(recordOf(Object.keys(single.rewards), () => 1)));
    expect([batch.q[0], batch.episodeEnded[0]]).toEqual([env.mission.scoreboard.q, Number(env.ended)]);
    const ended = env.possibleAgents.filter((agent) => single.terminations[agent]);
    expect(batch.final?.states).toEqual(ended.length > 0 ? env.state() : undefined);
    for (const agent of ended) {
      expect(rowOf(batch.final.observations, env.possibleAgents.indexOf(agent))).toEqual(
        single.observations[agent].odometry,
      );
      endings.push(single.infos[agent].ending);
    }
    over = env.ended;
    const { observations } = over ? env.reset() : single;
    expect([batch.seeds[0], batch.states]).toEqual([env.seed, env.state()]);
    env.possibleAgents.forEach((agent, i) => {
      expect(batch.alive[i]).toBe(Number(env.agents.includes(agent)));
      expect(rowOf(batch.observations, i)).toEqual(
        batch.alive[i] ? observations[agent].odometry : new Float32Array(13),
      );
    });
  }
  expect(endings).toEqual(['crash', 'missionOver', 'missionOver']);
});

test('a truncation stays apart from a termination', async () => {
  const [, step] = await sampled(await open({ ...WALL, stepS: 0.1, maxSteps: 1 }, { count: 1 }), 0, 1);
  expect([[...step.truncations], [...step.terminations], [...step.alive]]).toEqual([[1, 1, 1], [0, 0, 0], [1, 1, 1]]); // prettier-ignore
});

test('results are copies, unless reuseBuffers is chosen', async () => {
  const copies = await sampled(await open(WALL, { count: 1 }), 0, 2);
  const views = await sampled(await open(WALL, { count: 1, reuseBuffers: true }), 0, 2);
  expect(copies.map(({ timeS }) => timeS[0])).toEqual([0, 1, 2]);
  expect(views.map(({ timeS }) => timeS[0])).toEqual([2, 2, 2]);
});

test('a bad action throws before any environment steps', async () => {
  const vector = await open({ ...WALL, action: 'viewpoint', messageWidth: 1 }, { count: 2 });
  await expect(vector.step({})).rejects.toThrow('Call reset() first');
  await vector.reset({ seed: 0 });
  const zeros = [0, 0, 0, 0, 0, 0];
  for (const [bad, message] of [
    [{ action: zeros.with(4, 1) }, '"b" in environment 1 is 1, which its action_mask forbids'],
    [{ action: zeros.with(4, 0.5) }, 'environment 1: action must be a whole number'],
    [{ message: zeros.with(5, NaN) }, '"c" in environment 1: message must hold finite numbers'],
    [{ action: [0] }, 'a flat list of 6'],
  ]) {
    await expect(vector.step({ action: zeros, message: zeros, ...bad })).rejects.toThrow(message);
  }
  expect([...(await vector.step({ action: zeros, message: zeros })).timeS]).toEqual([1, 1]);
});

test('a replaced action is flagged in its own place, and a rejected command is not', async () => {
  const vector = await open({ ...WALL, action: 'viewpoint', onMaskedAction: 'replace' }, { count: 2 });
  await vector.reset({ seed: 0 });
  const { actionReplaced, commandRejected } = await vector.step([0, 0, 0, 0, 1, 0]);
  expect([...actionReplaced]).toEqual([0, 0, 0, 0, 1, 0]);
  expect([...commandRejected]).toEqual([0, 0, 0, 0, 0, 0]);
});

describe('workers that fail', () => {
  const faulty = (fault) =>
    new URL(`?fault=${fault}`, pathToFileURL(packagePath('test', 'fixtures', 'envs', 'faulty.mjs')));

  test('code in the options is refused, with the cure', () =>
    expect(open({ ...WALL, reward: { name: 'mine', earned: () => [] } }, { count: 1, workers: 1 })).rejects.toThrow(
      'reward holds code, which cannot be sent to a worker. Export the options',
    ));

  test('at start-up', () =>
    expect(open(faulty('start'), { count: 2, workers: 1 })).rejects.toThrow(
      /Worker 0 \(environments 0 to 1\) failed: .*no licence/,
    ));

  test('by dying', async () => {
    const vector = await open(faulty('exit'), { count: 2, workers: 2 });
    await vector.reset({ seed: [1, 2] });
    expect([...(await vector.step(vector.sampleActions())).terms.faulty]).toEqual([1, 2, 1, 2]);
    await vector.reset({ seed: [1, 13] });
    await expect(vector.step(vector.sampleActions())).rejects.toThrow('Worker 1 (environment 1) died with exit code 3');
    await expect(vector.reset()).rejects.toThrow('closed: Worker 1');
  });

  test('by hanging', async () => {
    const vector = await open(faulty('hang'), { count: 1, workers: 1 });
    await vector.reset({ seed: [13] });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const step = vector.step(vector.sampleActions());
    vi.advanceTimersByTime(120_000);
    vi.useRealTimers();
    await expect(step).rejects.toThrow('Worker 0 (environment 0) hangs: it did not step within 120 s');
  });
});
