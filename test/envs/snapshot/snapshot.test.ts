import fc from 'fast-check';
import { expect, test } from 'vitest';
import { greedyPolicy, sweepPolicy } from '../../../agents/index.js';
import { Box, makeEnv } from '../../../envs/index.js';
import { Mapper, Relay } from '../../../onboard/index.js';
import { digest } from '../../support/digest.js';
import { ACTION_MODES, ALL_OBSERVATIONS, sampleEpisode, sampleSteps, wallScene } from '../../support/envs.js';

const radio = { rangeM: null, bandwidthBytesPerS: 50_000, delayS: 0.2, lossProbability: 0.2 };
const scenario = wallScene({ rules: { radio, startJitterM: 0.2 } });
const wallEnv = (options = {}) => makeEnv({ scenario, profile: 'fast', ...options });

test.each(ACTION_MODES)(
  '%s: a snapshot replays to the same bytes, here and in a new environment (seed 6)',
  async (action) => {
    const options = {
      action,
      observation: ALL_OBSERVATIONS.filter((name) => action === 'viewpoint' || name !== 'candidates'),
      reward: ['captured', 'difference', 'exploration'],
      stepS: 0.4,
    };
    const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 10 }), async (seed, before) => {
      const env = await wallEnv(options);
      const { observations } = sampleEpisode(env, seed, before).at(-1);
      const snapshot = env.snapshot();
      const goOn = (each, from) =>
        digest([sampleSteps(each, from, 8), each.state(), each.mission.trajectoryHash, each.reset()]);
      const expected = goOn(env, observations);
      for (const each of [env, await wallEnv(options)]) {
        const restored = each.restore(Buffer.from(Buffer.from(snapshot).toString('base64'), 'base64'));
        expect(digest(restored)).toBe(
          digest(Object.fromEntries(each.agents.map((agent) => [agent, observations[agent]]))),
        );
        expect(goOn(each, restored)).toBe(expected);
      }
    });
    await fc.assert(property, { seed: 6, numRuns: 2 });
  },
);

/** Holds a new environment to one that a snapshot was taken of, although that flies another scene in between. */
async function expectToGoOn(options: object, steps = 12) {
  const [env, other] = [await makeEnv(options), await makeEnv(options)];
  const { observations } = sampleEpisode(env, 1, steps).at(-1);
  const snapshot = env.snapshot();
  const goOn = (each, from) => digest([sampleSteps(each, from, steps), each.mission.trajectoryHash]);
  const expected = goOn(env, observations);
  const restored = other.restore(snapshot);
  sampleEpisode(env, 2, 1);
  expect(goOn(other, restored)).toBe(expected);
}

test.each(['team-v1', 'talk-v2', 'rough-v2', 'caric-v2'])('%s goes on from a snapshot', (task) =>
  expectToGoOn({ task, scenario: 'mixed:tiny' }, 8),
);

test.each([greedyPolicy(), sweepPolicy()])('$name goes on from a snapshot, beside a guided agent', (policy) =>
  expectToGoOn({ scenario: wallScene({ budgetS: 30 }), action: 'guided', agents: ['b'], policy }),
);

test("a user's own parts and programs may keep maps, percepts and drones", async () => {
  class Scout {
    constructor(readonly mapper: Mapper) {}
    act(percept) {
      this.mapper.update(percept);
      const [x, y, z] = percept.odometry.position;
      const forward = this.mapper.map.occupancyAt([x + 3, y, z]) === 'free' ? 1 : -1;
      const messages = [{ topic: 'mine', data: `at ${x}` }];
      return { flight: { velocity: [forward, 0, 0] }, messages };
    }
  }
  const ahead = {
    name: 'ahead',
    uses: ['map'],
    space: () => new Box(-Infinity, Infinity, [3]),
    start: ({ map, percept }) => ({ map, first: percept }),
    observe: ({ recent }, { map, first }) =>
      Float32Array.of(
        Number(map.isInspected([6.5, 3, 3])),
        first.odometry.position[1],
        recent.flatMap(({ messages }) => messages).reduce((sum, { data }) => sum + data.length, 0),
      ),
  };
  const height = {
    name: 'height',
    start: ({ drones }) => drones,
    earned: (_, drones) => drones.map(({ position }) => position[2]),
  };
  await expectToGoOn({
    scenario: wallScene({ budgetS: 30, rules: { radio: { ...radio, delayS: 0.7 } } }),
    action: 'guided',
    observation: ['voxels', ahead],
    reward: height,
    agents: ['b', 'c'],
    policy: {
      name: 'mine',
      drone: (briefing) => new Scout(new Mapper(briefing)),
      station: (briefing) => new Relay(briefing),
    },
  });
});

test('an environment that reuses its memory gives the snapshot of one that does not', async () => {
  const options = { task: 'team-v2', scenario: 'mixed:tiny' } as const;
  const [plain, reusing] = [await makeEnv(options), await makeEnv(options)];
  reusing.reuseMemory();
  sampleEpisode(reusing, 2, 6);
  const { observations } = sampleEpisode(plain, 1, 6).at(-1);
  sampleEpisode(reusing, 1, 6);
  const snapshot = reusing.snapshot();
  expect(snapshot.length).toBeLessThan(1.01 * plain.snapshot().length);
  const expected = digest(sampleSteps(plain, observations, 4).at(-1));
  for (const each of [plain, reusing]) {
    expect(digest(sampleSteps(each, each.restore(snapshot), 4).at(-1))).toBe(expected);
  }
});

test('a generated scene comes back with the snapshot', async () => {
  const env = await wallEnv({ scenario: 'mixed:tiny', observation: ['lidar'] });
  const { observations } = sampleEpisode(env, 1, 3).at(-1);
  const snapshot = env.snapshot();
  const expected = digest(sampleSteps(env, observations, 5));
  env.reset({ seed: 2 });
  expect(digest(sampleSteps(env, env.restore(snapshot), 5))).toBe(expected);
});

test("a policy's state is saved if it is in a class, and refused if it is hidden", async () => {
  class Wander {
    constructor(readonly random) {}
    act() {
      return { flight: { velocity: [0, 0, this.random.next()] } };
    }
  }
  const withNodes = (drone) => wallEnv({ agents: ['a'], policy: { name: 'mine', drone } });
  const [env, other] = await Promise.all([0, 1].map(() => withNodes((_, random) => new Wander(random))));
  const { observations } = sampleEpisode(env, 1, 3).at(-1);
  const restored = other.restore(env.snapshot());
  expect(digest(sampleSteps(other, restored, 5))).toBe(digest(sampleSteps(env, observations, 5)));

  class Secretive {
    #ticks = 0;
    act() {
      return { trigger: this.#ticks++ > 0 };
    }
  }
  for (const [drone, fault] of [
    [() => ({ act: () => ({}) }), 'programs.b.act: it is a function'],
    [() => new Secretive(), 'programs.b: it has #private fields'],
    [() => new Wander(new WeakMap()), 'programs.b.random: it is a WeakMap'],
  ]) {
    const hiding = await withNodes(drone);
    hiding.reset({ seed: 0 });
    expect(() => hiding.snapshot()).toThrow(fault);
  }
});

test('a foreign, damaged or later snapshot is refused, and the episode goes on', async () => {
  const [env, other] = await Promise.all([wallEnv(), wallEnv({ stepS: 0.2 })]);
  other.reset({ seed: 0 });
  sampleEpisode(env, 0, 2);
  const snapshot = env.snapshot();
  const edited = (from: string, to: string) =>
    Buffer.from(Buffer.from(snapshot).toString('latin1').replace(from, to), 'latin1');
  expect(() => env.restore(other.snapshot())).toThrow('another environment');
  expect(() => env.restore(snapshot.subarray(0, -1))).toThrow('truncated or damaged');
  expect(() => env.restore(edited('"version":1', '"version":2'))).toThrow('Restore it with that release');
  expect(() => env.restore(edited('"codeHash":"', '"codeHash":"0'))).toThrow('Restore it with that build');
  expect(() => env.restore(new Uint8Array(9))).toThrow('not a snapshot');
  expect(digest(env.snapshot())).toBe(digest(snapshot));
});

test.each([
  [{ observation: ['voxels'] }, { observation: [{ type: 'voxels', cellM: 2 }] }],
  [{ action: { type: 'velocity', maxSpeedMps: 2 } }, { action: { type: 'velocity', maxSpeedMps: 3 } }],
])('a snapshot is refused under settings that differ only outside the spaces: %j', async (ours, theirs) => {
  const [env, twin, other] = await Promise.all([wallEnv(ours), wallEnv(ours), wallEnv(theirs)]);
  const { observations } = env.reset({ seed: 0 });
  expect(twin.restore(env.snapshot())).toEqual(observations);
  expect(() => other.restore(env.snapshot())).toThrow('another environment');
});
