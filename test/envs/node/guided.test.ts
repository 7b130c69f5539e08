import { describe, expect, test } from 'vitest';
import {
  Box,
  Discrete,
  GUIDED_DIRECTIONS,
  makeEnv,
  readObservation,
  spacesOf,
  TASKS,
  type TaskName,
} from '../../../envs/index.js';
import { Mapper } from '../../../onboard/index.js';
import { cellCenter, cellsAround } from '../../../onboard/core/grid.js';
import { FREE, INSPECTED, OCCUPIED, UNKNOWN } from '../../../onboard/map/cell-words.js';
import type { WorldModel } from '../../../onboard/team/world-model.js';
import { add, distance, length, normalize, type Vec3 } from '../../../src/core/vector.js';
import { PHYSICS } from '../../../src/protocol/specs.js';
import { blankMap, probe, probeWith } from '../../onboard/probes.js';
import { guidedTeam } from '../../support/guided.js';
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

test('a goal of full length gives the top speed, and a nearer one 1.6 m/s for each metre at most', async () => {
  const speedFor = async (aheadM: number) => {
    const team = await guidedTeam({ fleet: [explorer('a', [-9, 0, 0.1]), photographer('b', [-18, 5, 0.1])] });
    team.fly(12, { a: { goal: [0, 0, 9] }, b: { goal: [-18, 5, 5] } });
    for (let step = 0; step < 5; step++) team.fly(0.5, { b: { goal: add(team.position('b'), [aheadM, 0, 0]) } });
    return length(team.read('b').velocity);
  };
  expect(await speedFor(5.1)).toBeGreaterThan(7.5);
  expect(await speedFor(3)).toBeLessThan(4.8);
});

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
  const { mapper, part } = blankMap(mission.briefing('a'));
  const { arena } = part;
  const newLevel = () => ({ arena, address: probe(part, 'probePyramid', 2) });
  const cropOf = (level: typeof part) => {
    const crop = { forwards: 12, lefts: 12, ups: 6, position: [0, 0, 13], yawRad: 0, cellM: 4 };
    const start = probeWith(level, 'probeCrop', crop, 12 * 12 * 6) / 4;
    return arena.i32.slice(start, start + 12 * 12 * 6);
  };
  const kept = newLevel();
  for (let tick = 0; tick < 80; tick++) {
    mission.tick({ a: { flight: { position: [-10, 0, 4] } } });
    mapper.update(mission.percept('a'));
    cropOf(kept);
  }
  expect(cropOf(kept)).toEqual(cropOf(newLevel()));
  expect(new Set(cropOf(kept))).toEqual(new Set([UNKNOWN, FREE, OCCUPIED, INSPECTED]));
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

test("a photographer flies by the explorer's map, beyond all that its keyframes showed", async () => {
  // The explorer hovers, so it makes almost no keyframes.
  const reachedM = async (shareMap: boolean) => {
    const scenario = sceneOf({ fleet: [explorer('a', [0, 0, 0.1]), photographer('b', [0, 4, 0.1])], triangles: WALL });
    const env = await makeEnv({ scenario, action: { type: 'guided', shareMap }, observation: [VOXELS] });
    env.reset({ seed: 0 });
    for (let step = 0; step < 24; step++) env.step({ a: [0, 0, 0, 1, 0, 0], b: [-1, 0, 0, 1, 0, 0] });
    return -env.mission.percept('b').odometry.position[0];
  };
  expect([(await reachedM(true)) > 15, (await reachedM(false)) < 3]).toEqual([true, true]);
});

test('a drone whose map closes around it backs out the way that it came, and goes no further in', async () => {
  let world: WorldModel;
  const spy = {
    name: 'spy',
    uses: ['world'],
    space: () => new Box(0, 1, [1]),
    start: (drone) => (world = drone.world),
    observe: () => new Float32Array(1),
  };
  const team = await guidedTeam({ fleet: [explorer('a', [-10, 0, 0.1])] }, spy as never);
  const bend = [
    [-10, 0, 4],
    [0, 0, 4],
    [0, 6, 4],
  ] as const;
  for (const goal of bend) team.fly(5, { a: { goal } });
  const { airspace } = world!;
  const { grid } = airspace.map;
  for (const voxel of cellsAround(grid, [0, 3, 4], 6)) probe(airspace, 'markOccupied', ...cellCenter(grid, voxel));
  team.fly(4, { a: { goal: [0, 12, 4] } });
  expect(distance(team.position('a'), bend[2])).toBeLessThan(0.5);
  for (const goal of [bend[1], bend[0]]) team.fly(10, { a: { goal } });
  expect(distance(team.position('a'), bend[0])).toBeLessThan(0.5);
});

test.each(['team-v2', 'rough-v2'] as const)(
  'in %s, drones that fly at the nearest surface do not hit it',
  async (task) => {
    const env = await makeEnv({ task, budgetS: 30 });
    let nearestM = Infinity;
    for (const seed of [100_001, 100_002]) {
      let { observations } = env.reset({ seed });
      while (!env.ended) {
        const actions = env.agents.map((agent) => {
          const way = readObservation(observations[agent]).surfaces.at(0)?.offset ?? ([9, 0, 0] as const);
          nearestM = Math.min(nearestM, length(way));
          return [agent, [...normalize(way), 1, 0, 0]];
        });
        ({ observations } = env.step(Object.fromEntries(actions)));
      }
      expect(env.mission.crashes).toEqual([]);
    }
    expect(nearestM).toBeLessThan(2.5);
  },
);

test.each(['guided', 'viewpoint', 'velocity'] as const)('in %s mode all builders read one map', async (action) => {
  const maps = new Set();
  const spy = {
    name: 'spy',
    uses: ['map', 'world', 'autopilot'].slice(0, action === 'viewpoint' ? 3 : 2),
    space: () => new Box(0, 1, [1]),
    observe(drone) {
      maps.add(drone.map).add(drone.world.airspace.map);
      if (action === 'viewpoint') maps.add(drone.autopilot.map);
      return new Float32Array(1);
    },
  };
  const scenario = sceneOf({ fleet: [explorer('a', [0, 0, 0.1])] });
  (await makeEnv({ scenario, action, observation: [VOXELS, 'surfaces', spy as never] })).reset({ seed: 0 });
  expect(maps.size).toBe(1);
});

describe('the discrete form', () => {
  const scenario = sceneOf({ fleet: [explorer('a', [0, 0, 0.1]), explorer('b', [0, 9, 0.1])] });
  /** The move that is straight ahead, and the turn that is none. */
  const [AHEAD, STILL] = [1 + GUIDED_DIRECTIONS.findIndex(([forward]) => forward === 1), 4];

  test('a choice is a move and a turn of the camera', async () => {
    const env = await makeEnv({ scenario, action: { type: 'guided', discrete: true }, observation: ['messages'] });
    expect(env.actionSpace('a')).toBeInstanceOf(Discrete);
    expect(env.actionSpace('a').flatSize).toBe(243);
    env.reset({ seed: 0 });
    for (let step = 0; step < 10; step++) env.step({ a: STILL + 9 * AHEAD, b: step === 8 ? 2 : STILL });
    const [a, b] = ['a', 'b'].map((name) => env.mission.percept(name));
    expect([
      a.odometry.position[0] > 8,
      Math.abs(a.odometry.position[1]) < 1,
      Math.abs(b.odometry.position[0]) < 0.1,
    ]).toEqual([true, true, true]);
    expect(b.odometry.yawRad + b.gimbal.yawRad).toBeCloseTo(0.6, 0);
    expect(b.gimbal.pitchRad).toBeGreaterThan(0.2);
  });

  test('a symbol travels as a one-hot message', async () => {
    const action = { type: 'guided', discrete: true, symbols: 4 } as const;
    const env = await makeEnv({ scenario, action, observation: ['messages'] });
    env.reset({ seed: 0 });
    env.step({ a: STILL, b: STILL });
    const { observations } = env.step({ a: STILL + 243 * 2, b: STILL });
    expect([...observations.b.messages.features.subarray(0, 8)]).toEqual([0, 0, 1, 0, 0, 0, 0, 0]);
    await expect(makeEnv({ scenario, action })).rejects.toThrow('4 symbols need a messageWidth');
    await expect(makeEnv({ scenario, action: { type: 'guided', symbols: 2 } })).rejects.toThrow('needs discrete');
  });

  test.each(Object.keys(TASKS).filter((task) => !task.startsWith('viewpoint')))('%s offers it', (task) => {
    const { actionSpace } = spacesOf({ task: task as TaskName, action: { type: 'guided', discrete: true } });
    expect(actionSpace.toJSON()).toEqual(new Discrete(243).toJSON());
  });
});
