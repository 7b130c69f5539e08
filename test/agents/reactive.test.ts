// `reactive` on the observation of the -v2 tasks.
import { expect, test } from 'vitest';
import { ReactiveActor, reactivePolicy } from '../../agents/index.js';
import { makeEnv, runMission } from '../../envs/index.js';
import { Random } from '../../src/core/random.js';

type Task = 'team-v2' | 'talk-v2';
type Change = (decision: { action: number[]; message: number[] }, random: Random) => object;

const BUDGET_S = 30;
const SEEDS = [0, 1, 2];

async function fly(task: Task, seed: number, change: Change = (decision) => decision) {
  const env = await makeEnv({ task, budgetS: BUDGET_S });
  let { observations } = env.reset({ seed });
  const random = new Random(seed, 'reactive');
  const actors = new Map(env.agents.map((name) => [name, new ReactiveActor(random)]));
  while (!env.ended) {
    const actions = env.agents.map((name) => [name, change(actors.get(name)!.act(observations[name]), random)]);
    ({ observations } = env.step(Object.fromEntries(actions)));
  }
  return env.mission;
}

async function totals(task: Task, change?: Change) {
  const sum = { q: 0, captured: 0, crashes: 0 };
  for (const seed of SEEDS) {
    const { scoreboard, crashes } = await fly(task, seed, change);
    sum.q += scoreboard.q;
    sum.captured += scoreboard.captured.total;
    sum.crashes += crashes.length;
  }
  return sum;
}

test('in team-v2 it far outscores random actions, and delivers without a crash', async () => {
  const { q, captured, crashes } = await totals('team-v2');
  const sampled = await totals('team-v2', ({ action, message }, random) => ({
    action: action.map(() => random.uniform(-1, 1)),
    message,
  }));
  expect(q).toBeGreaterThan(Math.max(100 * SEEDS.length, 3 * sampled.captured));
  expect(q).toBeGreaterThan(0.95 * captured);
  expect(crashes).toBe(0);
});

test("in talk-v2 most of its score comes from the explorer's messages", async () => {
  const talking = await totals('talk-v2');
  const silent = await totals('talk-v2', ({ action, message }) => ({ action, message: message.map(() => 0) }));
  expect(talking.q).toBeGreaterThan(3 * silent.captured);
  expect(talking.crashes).toBe(0);
});

test('it flies the same as a policy, as in the environment', async () => {
  const policy = reactivePolicy({ task: 'solo-v2' });
  const env = await makeEnv({ task: 'solo-v2', agents: [], policy, budgetS: 15 });
  env.reset({ seed: 2 });
  while (!env.ended) env.step({});
  const flown = await runMission(env.mission.scene, policy, { seed: 2, profile: 'fast' });
  expect(flown.trajectoryHash).toBe(env.mission.trajectoryHash);
  expect(flown.scoreboard.q).toBeGreaterThan(0);
});
