import { expect, test } from 'vitest';
import { makeEnv, recordEpisodeStatistics, type Env } from '../../../envs/index.js';
import { HELD_BY } from '../../../evaluation/recording/codes.js';
import { Recorder } from '../../../viewer/index.js';

const scenario = 'mixed:tiny:budgetS=12';

function fly(env: Env, onReset = () => {}) {
  let { observations } = env.reset({ seed: 3 });
  onReset();
  let steps = 0;
  for (; !env.ended; steps++) {
    const choose = (agent: string) =>
      env.actionSpace(agent).sample((observations[agent] as { action_mask?: Int8Array }).action_mask);
    ({ observations } = env.step(Object.fromEntries(env.agents.map((agent) => [agent, choose(agent)]))));
  }
  return { steps, mission: env.mission };
}

test.each(['team-v1', 'viewpoint-v1'] as const)(
  'a loop on %s is recorded tick by tick, and flies the same',
  async (task) => {
    const env = recordEpisodeStatistics((await makeEnv({ task, scenario })) as Env);
    const recorder = new Recorder({ policy: 'sampled' });
    const { steps, mission } = fly(env, () => recorder.follow(env));
    // The next episode is not part of the recording.
    expect(fly(env).mission.trajectoryHash).toBe(mission.trajectoryHash);
    const { q, frameS, drones } = recorder.finish();
    expect(q.length).toBeGreaterThan(2 * steps);
    expect([q.length * frameS, q.at(-1)]).toEqual([expect.closeTo(mission.timeS), mission.scoreboard.q]);
    expect(drones[0].map.cells.length).toBeGreaterThan(0);
    expect(drones[0].intents?.heldBy[0]).toBe(HELD_BY.indexOf('take-off'));
  },
);

test('a followed episode can be saved as a snapshot, and one that is under way cannot be followed', async () => {
  const env = await makeEnv({ scenario });
  env.reset({ seed: 0 });
  const recorder = new Recorder({ policy: 'p' }).follow(env);
  expect(() => recorder.finish()).toThrow('Nothing has been recorded');
  env.step(Object.fromEntries(env.agents.map((agent) => [agent, env.actionSpace(agent).sample()])));
  env.restore(env.snapshot());
  expect(() => new Recorder({ policy: 'p' }).follow(env)).toThrow('before the first step');
  expect(() => recorder.follow(env)).toThrow('one episode');
});
