// The pose network's candidates and rules. Its weights are untrained here, so what holds is not learned.
import { expect, test } from 'vitest';
import { decodeActor, encodeCheckpoint } from '../../../agents/learned/checkpoint.js';
import { POSE_FEATURES_VERSION } from '../../../agents/learned/networks/poses/layout.js';
import { spacesOf } from '../../../envs/node/index.js';
import { learnedPolicy } from '../../../agents/learned/policy.js';
import { densityOf, workOf } from '../../../agents/guided/work.js';
import { makeEnv, runMission, type Surface } from '../../../envs/index.js';
import { Random } from '../../../src/core/random.js';
import { rotateAboutZ } from '../../../src/core/rotation.js';
import { distance, limit, scale, subtract, vectorAt } from '../../../src/core/vector.js';
import { ActorTeam } from '../../../training/rollout/team.js';
import { block, explorer, photographer, sceneOf } from '../../support/missions.js';
import { pilotOf, SHORT } from '../../training/rollout/pilots.js';

const pilot = pilotOf({ task: 'team-v2' });
const BUILDING = block([-4, -12, 0], [4, 12, 14]);

test('every candidate is an action within the bounds, and a shot is its own label', async () => {
  const env = await makeEnv({ ...pilot.codec.options, scenario: SHORT });
  const { codec } = pilot;
  const [moves] = codec.network.choiceGroups!;
  const [team, random] = [new ActorTeam(pilot, env as never), new Random(0)];
  let most = 0;
  for (let { observations } = env.reset({ seed: 100_000 }); !env.ended;) {
    const actions = team.decide(env.agents, observations as never, random).map((decision) => {
      const { name, input, sampled } = decision;
      expect(input.every(Number.isFinite)).toBe(true);
      most = Math.max(most, sampled.logits!.subarray(0, moves).filter(Number.isFinite).length);
      const sent = team.send(decision) as { action: number[]; message: number[] };
      expect(Math.max(...[...sent.action, ...sent.message].map(Math.abs))).toBeLessThan(1 + 1e-6);
      const label = codec.label(input, Float32Array.from(sent.action), null);
      const again = codec.decode(input, label) as typeof sent;
      expect(distance(vectorAt(again.action, 1), vectorAt(sent.action, 1))).toBeLessThan(1e-6);
      return [name, sent];
    });
    ({ observations } = env.step(Object.fromEntries(actions)));
  }
  expect(most).toBeGreaterThan(0.8 * moves);
});

test('an explorer fetches a photographer from behind a building', async () => {
  const fleet = [explorer('a', [-12, 0, 0.1]), photographer('b', [12, 0, 0.1])];
  let nearestM = Infinity;
  await runMission(
    sceneOf({ fleet, triangles: BUILDING, station: [-14, 0, 0.08], budgetS: 45 }),
    learnedPolicy(pilot, 'untrained'),
    {
      profile: 'fast',
      onTick: ({ drones, timeS }) => {
        if (timeS < 20) nearestM = Math.min(nearestM, distance(drones[0].position, [12, 0, 1]));
      },
    },
  );
  expect(nearestM).toBeLessThan(15);
});

test("a drone that is left behind a building returns to the station's sight in its last seconds", async () => {
  const scene = sceneOf({
    fleet: [explorer('a', [-12, 0, 0.1])],
    triangles: BUILDING,
    station: [-14, 0, 0.08],
    budgetS: 40,
  });
  const env = await makeEnv({ ...pilot.codec.options, scenario: scene, profile: 'fast' });
  const team = new ActorTeam(pilot, env as never);
  let { observations } = env.reset({ seed: 0 });
  const linkedAtS: number[] = [];
  while (!env.ended) {
    const { odometry, timeS, stationLinked } = env.mission.percept('a');
    const goal = timeS < 8 ? [-8, 17, 5] : timeS < 14 ? [10, 17, 5] : [10, 0, 5];
    const way = rotateAboutZ(subtract(goal as never, odometry.position), -odometry.yawRad);
    const own = team.send(team.decide(['a'], observations as never)[0]);
    if (stationLinked && timeS > 18) linkedAtS.push(timeS);
    ({ observations } = env.step({ a: timeS < 24 ? [...limit(scale(way, 0.2), 1), 1, 0, 0] : own } as never));
  }
  expect([linkedAtS[0] > 24, linkedAtS.at(-1)! > 35]).toEqual([true, true]);
});

test('a surface is worth more beside one that held many points than beside one that held none', () => {
  const row = (x: number, parts: Partial<Surface>) =>
    ({
      offset: [x, 0, 0],
      unimagedM2: 0,
      imagedM2: 0,
      points: 0,
      poorPoints: 0,
      tries: 0,
      spentS: 0,
      visibility: 1,
      ...parts,
    }) as Surface;
  const surfaces = [
    row(0, { unimagedM2: 16 }),
    row(3, { imagedM2: 100, points: 40 }),
    row(50, { unimagedM2: 16 }),
    row(53, { imagedM2: 100 }),
    row(99, { unimagedM2: 16 }),
  ];
  const [rich, , bare, , alone] = workOf(surfaces, densityOf(surfaces)).map(({ hidden }) => hidden);
  expect([rich > 1.5 * alone, bare < 0.5 * alone]).toEqual([true, true]);
});

test('photographers with no surfaces need messages that can hold one', () => {
  expect(() => pilotOf({ task: 'talk-v2', env: { messageWidth: 4 } })).toThrow('"messages" of 8 numbers or more');
});

test('weights for another version of the features are refused', () => {
  const withVersion = (featuresVersion: number) => {
    const network = { ...pilot.codec.network, shape: { ...pilot.codec.network.shape, featuresVersion } };
    return () => decodeActor(encodeCheckpoint({ ...pilot, codec: { ...pilot.codec, network } }));
  };
  expect(withVersion(POSE_FEATURES_VERSION + 1)).toThrow(/pose network's features.*Update caric-gym/);
  expect(withVersion(POSE_FEATURES_VERSION - 1)).toThrow(/pose network's features.*Train it again/);
});

test('the features of a fixed observation are those of their version', () => {
  const filled = (value: object): object =>
    value instanceof Float32Array
      ? value.map((_, i) => 0.3 + 0.25 * Math.sin(7 * i))
      : value instanceof Uint8Array
        ? value.map((_, i) => Number(i < 12))
        : Object.fromEntries(Object.entries(value).map(([name, part]) => [name, filled(part)]));
  const input = pilot.codec.encode(filled(spacesOf({ task: 'team-v2' }).observationSpace.sample()) as never);
  const checksum = pilot.codec.network.compact!(input).reduce((sum, value, i) => sum + value * Math.cos(i), 0);
  // If this fails, stored weights would fly differently. Raise the version.
  expect({ [POSE_FEATURES_VERSION]: checksum }).toEqual({ 1: expect.closeTo(-142.338, 2) });
});
