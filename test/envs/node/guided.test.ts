import { expect, test } from 'vitest';
import { makeEnv } from '../../../envs/index.js';
import { Mapper } from '../../../onboard/index.js';
import { distance, type Vec3 } from '../../../src/core/vector.js';
import { PHYSICS } from '../../../src/protocol/specs.js';
import { block, explorer, photographer, sceneOf, type SceneParts } from '../../support/missions.js';
import { standardMission, tower } from '../../support/onboard.js';

const WALL = block([10, -19, 0], [11, 19, 19]);
const VOXELS = { type: 'voxels', size: 9, cellM: 2, levels: 3 } as const;

async function repeat(parts: SceneParts, steps: number, actions: (step: number) => Record<string, number[]>) {
  const env = await makeEnv({ scenario: sceneOf(parts), action: 'guided', observation: [VOXELS] });
  let { observations } = env.reset({ seed: 0 });
  for (let step = 0; step < steps; step++) ({ observations } = env.step(actions(step)));
  expect(env.mission.crashes).toEqual([]);
  return { env, observations, positions: env.mission.status().map(({ odometry }) => odometry.position) };
}

const FORWARD = [1, 0, 0, 1, 0, 0];

test.each(PHYSICS)(
  'under %s physics, both roles take off and brake for a wall, and find no way round',
  async (physics) => {
    const fleet = [explorer('a', [-10, 2, 0.1]), photographer('b', [-10, -2, 0.1])];
    const { env, positions } = await repeat({ fleet, triangles: WALL, rules: { physics } }, 30, () => ({
      a: FORWARD,
      b: FORWARD,
    }));
    expect(env.settings.stepS).toBe(0.5);
    for (const [x, , z] of positions) expect([x > 6.5, x < 9.3, z > 0.6]).toEqual([true, true, true]);
  },
);

test('a photographer with no map stays where it took off', async () => {
  const { positions } = await repeat({ fleet: [photographer('b', [0, 0, 0.1])] }, 12, () => ({ b: FORWARD }));
  expect(distance(positions[0], [0, 0, 1])).toBeLessThan(0.4);
});

test('drones that fly at each other pass, and none leaves the map', async () => {
  const fleet = [explorer('a', [-10, 0, 0.1]), { ...explorer('b', [10, 0, 0.1]), startYawRad: Math.PI }];
  const { env, positions } = await repeat({ fleet }, 60, () => ({ a: FORWARD, b: FORWARD }));
  const { bounds } = new Mapper(env.mission.briefing('a')).map;
  expect([positions[0][0] > 20, positions[1][0] < -20]).toEqual([true, true]);
  expect([positions[0][0] < bounds.max[0], positions[1][0] > bounds.min[0]]).toEqual([true, true]);
});

test('the camera turns to the spot, and keeps a passing point sharp', async () => {
  const point: Vec3 = [10, 6, 0.7];
  const scene = sceneOf({ fleet: [explorer('a', [5, -14, 0.1])], triangles: WALL, points: [[...point, -1, 0, 0]] });
  const env = await makeEnv({ scenario: scene, action: 'guided' });
  env.reset({ seed: 0 });
  for (let step = 0; step < 14; step++) {
    const { position, yawRad } = env.mission.status()[0].odometry;
    const local = ([x, y, z]: number[]) => [
      Math.cos(yawRad) * x + Math.sin(yawRad) * y,
      Math.cos(yawRad) * y - Math.sin(yawRad) * x,
      z,
    ];
    const spot = local(point.map((value, axis) => (value - position[axis]) / 10));
    env.step({ a: [...local([0, 0.8, 0]), ...spot.map((value) => value / Math.max(1, Math.hypot(...spot)))] });
  }
  expect(env.mission.status()[0].odometry.velocity[1]).toBeGreaterThan(3);
  expect(env.mission.scoreboard.captured.total).toBe(1);
});

test('a wall 30 m away shows only in the coarsest level, as surface that needs images', async () => {
  const { observations } = await repeat({ fleet: [explorer('a', [-20, 0, 0.1])], triangles: WALL }, 16, () => ({
    a: [0, 0, 0.1, 1, 0, 0],
  }));
  /** The forward places of the cells at the drone's own height, straight ahead, that have a channel set. */
  const ahead = (level: number, channel: number) =>
    [4, 5, 6, 7, 8].filter((forward) => observations.a.voxels[4 * (729 * level + 81 * 4 + 9 * 4 + forward) + channel]);
  expect([ahead(0, 2), ahead(1, 2), ahead(2, 2), ahead(2, 3)]).toEqual([[], [], [8], []]);
  expect(ahead(0, 1)).toEqual([4, 5, 6, 7, 8]);
});

test('a level that is kept up to date equals one that is built at the end', () => {
  const mission = standardMission({ ...tower(), fleet: [explorer('a', [-10, 0, 0.1])] });
  const [early, late] = [new Mapper(mission.briefing('a')), new Mapper(mission.briefing('a'))];
  const kept = early.map.level(2);
  for (let tick = 0; tick < 80; tick++) {
    mission.tick({ a: { flight: { position: [-10, 0, 4] } } });
    for (const mapper of [early, late]) mapper.update(mission.percept('a'));
  }
  expect(kept).toEqual(late.map.level(2));
  const surfaces = Array.from({ length: 32 * kept.occupied.words.length }, (_, address) => address)
    .filter((address) => kept.occupied.bitAt(address))
    .map((address) => !kept.inspected.bitAt(address));
  expect(new Set(surfaces)).toEqual(new Set([true, false]));
});

test.each([true, false])(
  'with shareMap %s, what the explorer photographs reaches a photographer behind it',
  async (shareMap) => {
    const fleet = [explorer('a', [5, 0, 0.1]), photographer('b', [-6, 0, 0.1])];
    const options = {
      scenario: sceneOf({ fleet, triangles: WALL }),
      action: { type: 'guided', shareMap },
      observation: [VOXELS],
    } as const;
    const [env, restored] = [await makeEnv(options), await makeEnv(options)];
    const hover = { a: [0, 0, 0.1, 1, 0, 0], b: [0, 0, 0.1, -1, 0, 0] };
    env.reset({ seed: 0 });
    for (let step = 0; step < 12; step++) env.step(hover);
    restored.restore(env.snapshot());
    const { observations } = env.step(hover);
    expect(restored.step(hover).observations).toEqual(observations);
    const inspectedAloft = (voxels: Uint8Array) =>
      [1, 2].some((level) =>
        voxels.subarray(4 * (729 * level + 81 * 4), 4 * 729 * (level + 1)).some((value, i) => i % 4 === 3 && value),
      );
    expect([inspectedAloft(observations.a.voxels), inspectedAloft(observations.b.voxels)]).toEqual([true, shareMap]);
  },
);
