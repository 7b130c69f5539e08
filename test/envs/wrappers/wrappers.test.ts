import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkEnv, makeEnv, normalize, recordEpisodeStatistics, stackFrames } from '../../../envs/index.js';
import { packagePath } from '../../../src/core/package.js';
import { digest } from '../../support/digest.js';
import { sampleEpisode, wallScene } from '../../support/envs.js';

const wallEnv = (options = {}) => makeEnv({ scenario: wallScene({ budgetS: 2 }), profile: 'fast', ...options });
const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;
const deviationOf = (values) => Math.sqrt(meanOf(values.map((value) => (value - meanOf(values)) ** 2)));

test('stacked wrappers keep every promise of an environment, snapshots included', async () => {
  const inner = await wallEnv({ action: 'viewpoint', budgetS: 5, stepS: 0.5, candidateCount: 8 });
  const env = stackFrames(normalize(recordEpisodeStatistics(inner), { rewardDiscount: 0.9 }), 3);
  expect(() => env.step({})).toThrow('Call reset()');
  checkEnv(env);
  expect(env.observationSpace().toJSON().spaces).toMatchObject({
    odometry: { shape: [3, 13], high: 10 },
    action_mask: { n: 10 },
  });
  expect(() => env.restore(inner.snapshot())).toThrow('another environment');
});

test('frames are stacked oldest first, and a reset clears them', async () => {
  const plain = await wallEnv();
  const frames = [plain.reset({ seed: 1 }), ...sampleEpisode(plain, 1, 3)].map(({ observations }) => [
    ...observations.a.odometry,
  ]);
  const env = stackFrames(await wallEnv(), 3);
  sampleEpisode(env, 9, 5);
  const stacks = sampleEpisode(env, 1, 3).map(({ observations }) => [...observations.a.odometry]);
  expect(stacks[0]).toEqual([frames[0], frames[0], frames[1]].flat());
  expect(stacks[2]).toEqual(frames.slice(1).flat());
});

test('observations and rewards are scaled by the statistics of all agents so far', async () => {
  const plain = await wallEnv({ reward: 'time' });
  const raw = [plain.reset({ seed: 1 }), ...sampleEpisode(plain, 1, 2)];
  const heights = raw.flatMap(({ observations }) => Object.values(observations).map(({ odometry }) => odometry[2]));
  const env = normalize(await wallEnv({ reward: 'time' }), { rewardDiscount: 0.5, clip: 50 });
  const { observations, rewards } = sampleEpisode(env, 1, 2)[1];
  expect(observations.c.odometry[2]).toBeCloseTo((heights[8] - meanOf(heights)) / deviationOf(heights), 2);
  expect(rewards.a).toBeCloseTo(-0.1 / deviationOf([-0.1, -0.15]), 3);
  expect(env.statistics().observations['neighbors.features'].count).toBe(3 * 3 * 2);
  expect(observations.a.neighbors.features.slice(20).some(Boolean)).toBe(false);
});

test('saved statistics go on where they were, and frozen ones stay', async () => {
  const env = normalize(await wallEnv());
  sampleEpisode(env, 1, 5);
  const statistics = JSON.parse(JSON.stringify(env.statistics()));
  expect(digest(sampleEpisode(normalize(await wallEnv(), { statistics }), 2, 5))).toBe(
    digest(sampleEpisode(env, 2, 5)),
  );
  const frozen = normalize(await wallEnv(), { statistics, frozen: true });
  sampleEpisode(frozen, 2, 5);
  expect(frozen.statistics()).toEqual(statistics);
  const other = await wallEnv({ observation: ['lidar'] });
  expect(() => normalize(other, { statistics })).toThrow('do not fit "lidar.ranges"');
  expect(() => normalize(other, { statistics: { version: 2 } })).toThrow('newer release');
});

test('statistics of version 1 open, and scale what is observed', async () => {
  const statistics = JSON.parse(readFileSync(packagePath('test', 'fixtures', 'formats', 'normalizer-v1.json'), 'utf8'));
  const options = { observation: ['gimbal'] };
  const raw = (await wallEnv(options)).reset({ seed: 1 }).observations.a.gimbal;
  const env = normalize(await wallEnv(options), { statistics, frozen: true });
  const { count, mean, squares } = statistics.observations.gimbal;
  const expected = [...raw].map((value, i) => expect.closeTo((value - mean[i]) / Math.sqrt(squares[i] / count), 3));
  expect([...env.reset({ seed: 1 }).observations.a.gimbal]).toEqual(expected);
});

test("an agent's last info has its episode's totals", async () => {
  const env = recordEpisodeStatistics(await wallEnv({ maxSteps: 4 }));
  sampleEpisode(env, 0, 2);
  const steps = sampleEpisode(env, 1, 9);
  const total = steps.reduce((sum, { rewards }) => sum + rewards.a, 0);
  expect(total).toBeGreaterThan(0);
  expect(steps.map(({ infos }) => infos.a.episode)).toEqual([
    undefined,
    undefined,
    undefined,
    { return: total, steps: 4, seconds: 0.4 },
  ]);
});
