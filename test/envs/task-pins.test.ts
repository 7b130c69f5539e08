// A released task never changes. If a hash here does, give the new behaviour a new task name.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { ReactiveActor } from '../../agents/index.js';
import { flatten, makeEnv, Random, TASKS, type Env, type TaskName } from '../../envs/index.js';
import { canonicalJson } from '../../scenarios/model/hash.js';

/** The hash of the options, and that of every observation and reward of one episode. */
const PINS: Record<TaskName, [options: string, episode: string]> = {
  'solo-v1': ['9aea5a03642dc42e', 'f06a1dd8518d0fe3'],
  'team-v1': ['bdb50c90fa2c0421', '825b7f1912a99e5d'],
  'talk-v1': ['37bf148ee772f862', '81a0d051afab934d'],
  'swarm-v1': ['6fe5120a473415a1', 'edaec16fb0332087'],
  'rough-v1': ['e079a0013d367d2c', 'a94e61522989523a'],
  'viewpoint-v1': ['7a6f75f83f653c6f', '882704097b064f93'],
};

test.each(Object.keys(TASKS) as TaskName[])('%s is as it was released', async (task) => {
  const env = (await makeEnv({ task })) as Env<Record<string, never>>;
  const actors = new Map(env.possibleAgents.map((agent) => [agent, new ReactiveActor(new Random(0, agent))]));
  const episode = createHash('sha256');
  let { observations, infos } = env.reset({ seed: 0 });
  // Sampled actions would hardly leave the start in `guided` mode. With these the drones map, brake, talk and shoot.
  function actionOf(agent: string): unknown {
    const observation = observations[agent];
    if (observation.action_mask) return env.actionSpace(agent).sample(observation.action_mask);
    const { action, message } = actors.get(agent)!.act(observation as never);
    return observation.messages ? { action, message } : action;
  }
  while (!env.ended) {
    const deciding = env.agents.filter((agent) => infos[agent].needsDecision);
    const step = env.step(Object.fromEntries(deciding.map((agent) => [agent, actionOf(agent)])) as never);
    ({ observations, infos } = step);
    for (const [agent, reward] of Object.entries(step.rewards)) {
      episode.update(flatten(env.observationSpace(agent), observations[agent])).update(Float32Array.of(reward));
    }
  }
  expect(env.mission.scoreboard.captured.total).toBeGreaterThan(20);
  const options = createHash('sha256').update(canonicalJson(TASKS[task]));
  expect([options, episode].map((hash) => hash.digest('hex').slice(0, 16))).toEqual(PINS[task]);
});
