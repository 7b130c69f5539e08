// The observations of the -v2 tasks, held against scenes whose truth is known.
import { describe, expect, test } from 'vitest';
import { GUIDED_DIRECTIONS, makeEnv, readObservation, type Surface } from '../../../envs/index.js';
import { addScaled, distance, dot, length, type Vec3 } from '../../../src/core/vector.js';
import { guidedTeam } from '../../support/guided.js';
import { block, explorer, photographer, sceneOf } from '../../support/missions.js';

const WALL = block([10.5, -19, 0], [11.5, 19, 19]);
const sum = (surfaces: readonly Surface[], of: (surface: Surface) => number) =>
  surfaces.reduce((total, each) => total + of(each), 0);
const LOOK_AWAY: Vec3 = [-60, 0, 4];

describe('surfaces', () => {
  test('a wall is where it is, faces the drone and has its true area, in rows that come nearest first', async () => {
    const team = await guidedTeam({
      fleet: [{ ...explorer('a', [2, 0, 0.1]), startYawRad: Math.PI }],
      triangles: WALL,
    });
    team.fly(10, { a: { goal: [2, 0, 8], spot: LOOK_AWAY } });
    const { surfaces } = team.read('a');
    const area = (each: Surface) => each.unimagedM2 + each.imagedM2;
    const front = surfaces.filter(({ normal }) => team.direction('a', normal)[0] < -0.9);
    for (const { offset } of front) expect(team.place('a', offset)[0]).toBeCloseTo(10.5, 1);
    expect(sum(front, area) / (38 * 19) - 1).toBeLessThan(0.15);
    expect(sum(front, area) / (38 * 19)).toBeGreaterThan(0.85);
    expect(sum(front, area)).toBeGreaterThan(0.85 * sum(surfaces, area));
    expect(sum(surfaces, ({ imagedM2 }) => imagedM2)).toBe(0);
    const ranges = surfaces.map(({ offset }) => length(offset));
    expect(ranges.every((rangeM, i) => i === 0 || rangeM > ranges[i - 1] - 1e-4)).toBe(true);
    expect(surfaces[0]).toMatchObject({ visibility: 1, room: expect.closeTo(0.9), teammateM: 40, tries: 0 });
  });

  test('fewer rows hold the same surfaces, more coarsely', async () => {
    const totals = async (rows: number) => {
      const scenario = sceneOf({ fleet: [explorer('a', [2, 0, 0.1])], triangles: WALL });
      const env = await makeEnv({ scenario, action: 'guided', observation: [{ type: 'surfaces', rows }] });
      let { observations } = env.reset({ seed: 0 });
      for (let step = 0; step < 12; step++) ({ observations } = env.step({ a: [0, 0, 0.2, 1, 0, 0] }));
      const { features, mask } = observations.a.surfaces;
      const areas = [...mask.keys()].map((row) => features[22 * row + 7] + features[22 * row + 8]);
      return [mask.filter(Boolean).length, areas.reduce((a, b) => a + b)];
    };
    const [[few, coarse], [many, fine]] = [await totals(8), await totals(400)];
    expect([few <= 8, many > 40]).toEqual([true, true]);
    expect(coarse).toBeCloseTo(fine, 4);
  });

  test("a point's best score shows until it is full, to a teammate too", async () => {
    const point: Vec3 = [10.5, 0, 4];
    const fleet = [explorer('a', [-3, 0, 0.1]), photographer('b', [-9, 6, 0.1])];
    const team = await guidedTeam({ fleet, triangles: WALL, points: [[...point, -1, 0, 0]] });
    team.fly(8, { a: { goal: [-3, 0, 4], spot: point }, b: { spot: LOOK_AWAY } });
    const [best] = team.env.mission.scoreboard.captured.best;
    expect([best > 0.4, best < 0.8]).toEqual([true, true]);
    for (const name of ['a', 'b']) {
      const poor = team.read(name).surfaces.filter(({ poorPoints }) => poorPoints > 0);
      expect(poor).toMatchObject([{ poorPoints: 1, bestScore: expect.closeTo(best, 2) }]);
    }
    team.fly(5, { a: { goal: [4, 0, 4], spot: point }, b: { spot: LOOK_AWAY } });
    for (const name of ['a', 'b']) {
      const { surfaces } = team.read(name);
      expect([sum(surfaces, (each) => each.points), sum(surfaces, (each) => each.poorPoints)]).toEqual([1, 0]);
    }
    const nearest = (name: string) =>
      team
        .read(name)
        .surfaces.toSorted(
          (a, b) => distance(team.place(name, a.offset), point) - distance(team.place(name, b.offset), point),
        )[0];
    expect(nearest('a').tries).toBeGreaterThanOrEqual(1);
    expect(nearest('a').spentS).toBeGreaterThan(2);
    expect(nearest('b').teammateM).toBeCloseTo(distance(team.place('b', nearest('b').offset), [4, 0, 4]), 0);
  });

  test.each([0.1, 0.5])('time in front of a wall counts, with an image every %s s', async (triggerIntervalS) => {
    const drone = explorer('a', [5, 0, 0.1]);
    const team = await guidedTeam({
      fleet: [{ ...drone, camera: { ...drone.camera, triggerIntervalS } }],
      triangles: WALL,
    });
    team.fly(8, { a: { goal: [5, 0, 4] } });
    expect(team.read('a').surfaces[0].spentS).toBeGreaterThan(4);
  });

  test('a camera whose sharp depth is less than the clearance still has room', async () => {
    const drone = explorer('a', [5, 0, 0.1]);
    const team = await guidedTeam({
      fleet: [{ ...drone, camera: { ...drone.camera, desiredMmPerPixel: 0.4 } }],
      triangles: WALL,
    });
    team.fly(8, { a: { goal: [5, 0, 6] } });
    const { surfaces, sharpDepthM } = team.read('a');
    expect(surfaces[0].room * sharpDepthM).toBeCloseTo(2.5, 3);
  });

  test('what no ray has reached is in no observation', async () => {
    const observe = async (hidden: number[], points: number[][]) => {
      const team = await guidedTeam({ fleet: [explorer('a', [4, 0, 0.1])], triangles: [...WALL, ...hidden], points });
      team.fly(5, { a: { goal: [4, 0, 3] } });
      return team.read('a');
    };
    expect(await observe(block([13, -2, 0], [15, 2, 4]), [[13, 0, 2, -1, 0, 0]])).toEqual(
      await observe([], [[11.5, 0, 2, 1, 0, 0]]),
    );
  });
});

test('clearance ends short of a wall, at the ground, and at once for a photographer with no map', async () => {
  const team = await guidedTeam({ fleet: [explorer('a', [2, 0, 0.1])], triangles: WALL });
  team.fly(10, { a: { goal: [2, 0, 6] } });
  const along = (way: Vec3) => team.read('a').clearanceM[GUIDED_DIRECTIONS.findIndex((each) => dot(each, way) > 0.99)];
  expect([along([1, 0, 0]) > 5.5, along([1, 0, 0]) < 7.4, along([0, 1, 0])]).toEqual([true, true, 16]);
  expect(along([0, 0, -1])).toBeCloseTo(5.3, 0);
  const blind = await guidedTeam({ fleet: [photographer('b', [0, 0, 0.1])] });
  blind.fly(3);
  expect(Math.max(...blind.read('b').clearanceM)).toBeLessThan(0.5);
});

test('home leads round a building to a link, in about the time that it gives', async () => {
  const team = await guidedTeam({
    fleet: [explorer('a', [-12, 3, 0.1])],
    triangles: block([-4, -9, 0], [4, 9, 12]),
    station: [-14, 0, 0.08],
  });
  team.fly(4, { a: { goal: [-12, 3, 4] } });
  expect(team.read('a').home).toEqual({ waypoint: [0, 0, 0], travelS: 0, known: true });
  for (const goal of [
    [-8, 14, 4],
    [9, 14, 4],
    [9, 0, 4],
  ] as const)
    team.fly(6, { a: { goal } });
  const { linked, home } = team.read('a');
  expect([linked, home.known]).toEqual([false, true]);
  let flownS = 0;
  for (; !team.read('a').linked && flownS < 20; flownS += 0.5)
    team.fly(0.5, { a: { goal: team.place('a', team.read('a').home.waypoint) } });
  expect([flownS > home.travelS / 2, flownS <= home.travelS + 1]).toEqual([true, true]);
});

describe('routes', () => {
  const BUILDING = block([-4, -9, 0], [4, 9, 12]);

  test("a photographer's lead round a building to the surfaces behind it, in about the length that they give", async () => {
    const fleet = [explorer('a', [-12, 3, 0.1]), photographer('b', [-12, 0, 0.1])];
    const team = await guidedTeam({ fleet, triangles: BUILDING, station: [-14, 0, 0.08] });
    const away = { spot: LOOK_AWAY };
    const tour: Vec3[] = [
      [-10, 3, 5],
      [-8, 15, 5],
      [10, 15, 5],
      [11, 0, 5],
      [11, 15, 5],
      [-10, 17, 5],
    ];
    for (const goal of tour) team.fly(6, { a: { goal, spot: [0, 0, 200] }, b: { goal: [-12, 0, 4], ...away } });
    const behind = () =>
      team
        .read('b')
        .surfaces.filter(({ normal }) => team.direction('b', normal)[0] > 0.9)
        .toSorted(
          (a, b) => distance(team.place('b', a.offset), [4, 0, 5]) - distance(team.place('b', b.offset), [4, 0, 5]),
        )[0];
    const { pathM, offset, waypoint } = behind();
    expect(pathM).toBeGreaterThan(length(offset) + 10);
    expect(team.place('b', waypoint)[0]).toBeLessThan(4);
    let flownM = 0;
    for (let step = 0; step < 40 && behind().pathM > 1.5; step++) {
      const from = team.position('b');
      team.fly(0.5, { b: { goal: team.place('b', behind().waypoint), ...away } });
      flownM += distance(from, team.position('b'));
    }
    expect(team.position('b')[0]).toBeGreaterThan(6);
    expect(Math.abs(flownM / pathM - 1)).toBeLessThan(0.3);
  });

  test('one in open air is straight, and a photographer with no map has none', async () => {
    const team = await guidedTeam({ fleet: [explorer('a', [-5, 0, 0.1])], triangles: WALL });
    team.fly(8, { a: { goal: [-5, 0, 6], spot: LOOK_AWAY } });
    const [{ offset, normal, room, waypoint, pathM }] = team.read('a').surfaces;
    expect(distance(waypoint, addScaled(offset, normal, room * team.read('a').sharpDepthM))).toBeLessThan(0.01);
    expect(pathM).toBeCloseTo(length(waypoint), 3);

    const apart = await guidedTeam({
      fleet: [explorer('a', [2, 0, 0.1]), photographer('b', [15, 0, 0.1])],
      triangles: WALL,
    });
    apart.fly(5, { a: { goal: [2, 0, 3] } });
    expect(apart.read('b').teammates).toMatchObject([{ pathM: 0, waypoint: [0, 0, 0] }]);
    const [mate] = apart.read('a').teammates;
    expect([mate.stranded, mate.pathM > length(mate.offset) + 10]).toEqual([true, true]);
  });
});

test('the frontiers that are left lie behind the wall', async () => {
  const team = await guidedTeam({
    fleet: [explorer('a', [-5, 0, 0.1]), photographer('b', [-5, 4, 0.1])],
    triangles: WALL,
  });
  team.fly(20, { a: { goal: [-5, 0, 9] } });
  const largest = team.read('a').frontiers.toSorted((a, b) => b.areaM2 - a.areaM2)[0];
  expect(team.place('a', largest.offset)[0]).toBeGreaterThan(8);
  expect(team.read('b').frontiers).toEqual([]);
});

test('a teammate out of sight stays where it was last heard of', async () => {
  const fleet = [explorer('a', [5, 16, 0.1]), photographer('b', [5, 0, 0.1])];
  const team = await guidedTeam({ fleet, triangles: WALL, station: [0, 0, 0.08] });
  for (const goal of [
    [5, 23, 3],
    [16, 23, 3],
    [16, 0, 3],
  ] as const)
    team.fly(7, { a: { goal } });
  const [mate] = team.read('b').teammates;
  expect([mate.explorer, mate.ageS > 5]).toEqual([true, true]);
  expect(team.place('b', mate.offset)[1]).toBeGreaterThan(18);
  expect(team.position('a')[1]).toBeLessThan(2);
});

test("readObservation names what an observation lacks, and takes a gimbal's own limits", async () => {
  const observe = async (task: 'solo-v1' | 'solo-v2') =>
    (await makeEnv({ task })).reset({ seed: 0 }).observations.explorer_0;
  const [voxels, surfaces] = [await observe('solo-v1'), await observe('solo-v2')];
  expect(() => readObservation(voxels as never)).toThrow('add "surfaces"');
  const tilted = { ...surfaces, gimbal: Float32Array.of(1, 0, 0, 0, 0, 1) } as never;
  expect(readObservation(tilted, { maxGimbalPitchDeg: 30, maxGimbalYawDeg: 90 }).camera.pitchRad).toBeCloseTo(
    Math.PI / 6,
  );
});

test.each([
  { neighborSlots: 1e9 },
  { candidateCount: 1e9 },
  { messageWidth: 1e9 },
  { observation: [{ type: 'surfaces', rows: 1e9 }] },
])('%j is refused', async (options) => {
  await expect(makeEnv({ scenario: 'crane:tiny', ...(options as object) })).rejects.toThrow('at most 4096');
});
