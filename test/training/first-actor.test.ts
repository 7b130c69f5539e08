import { expect, test } from 'vitest';
import { makeEnv } from '../../envs/index.js';
import { Random } from '../../src/core/random.js';
import { resolveConfig } from '../../training/config.js';
import { loadSources } from '../../training/sources.js';
import { TrainingState } from '../../training/state.js';

const start = (config, first = null) =>
  TrainingState.start(resolveConfig({ from: 'old', ...config }), {}, { hashes: {}, first }, '.').pilot;

test('a solo actor gains neighbours, messages and a GRU, and at first acts as before', async () => {
  const solo = start({ task: 'solo-v1' });
  const random = new Random(1);
  for (const values of Object.values(solo.actor.weights.values)) values.set(values.map(() => 0.1 * random.normal()));
  const team = start({ task: 'team-v1', seed: 1, network: { recurrent: true } }, solo);
  expect(team.codec.network.shape).toMatchObject({ neighborWidth: 10, messageWidth: 8, recurrent: true });

  const env = await makeEnv({ task: 'team-v1', scenario: 'mixed:tiny:points=100' });
  env.reset({ seed: 0 });
  const sampled = env.agents.map((agent) => [agent, env.actionSpace(agent).sample()]);
  const [observation] = Object.values(env.step(Object.fromEntries(sampled)).observations);
  expect(observation.messages.mask[0]).toBe(1);
  const [before, after] = [solo, team].map(({ actor, codec }) => actor.policy()(codec.encode(observation)));
  expect(after.action).toEqual(before.action.map((value) => expect.closeTo(value, 5)));
  expect(after.message).toHaveLength(8);
});

test.each([
  [{}, 'from: old has the voxel network, and this run a candidate scorer.'],
  [{ task: 'team-v1', env: { messageWidth: 4 } }, 'from: old has messageWidth 8, and this run 4;'],
])('%j does not start from a team actor', (config, message) => {
  expect(() => start(config, start({ task: 'team-v1' }))).toThrow(message);
});

test('a misspelt built-in name gets a suggestion', async () => {
  const config = resolveConfig({ task: 'team-v1', from: 'mappo-voxel' });
  await expect(loadSources(config, {})).rejects.toThrow('Did you mean "mappo-voxels"?');
});

test('an actor keeps its deviations, unless the config gives one', () => {
  const first = start({ task: 'solo-v1', network: { initialStd: 0.1 } });
  const stdOf = (network) => Math.exp(start({ task: 'solo-v1', network }, first).actor.weights.values.logStd[0]);
  expect([stdOf({}), stdOf({ initialStd: 0.7 })]).toEqual([expect.closeTo(0.1), expect.closeTo(0.7)]);
});
