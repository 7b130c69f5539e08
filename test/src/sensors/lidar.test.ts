import { describe, expect, test } from 'vitest';
import { inverseOf, quaternionOf, rotate } from '../../../src/core/rotation.js';
import { radians } from '../../../src/core/scalar.js';
import { distance, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import { Mission } from '../../../src/mission/mission.js';
import { DEFAULT_LIDAR } from '../../../src/protocol/defaults.js';
import type { Keyframe, Scan } from '../../../src/protocol/percept.js';
import { PHYSICS, type Profile } from '../../../src/protocol/specs.js';
import { withShadow } from '../../../src/sensors/lidar.js';
import { block, explorer, fly, photographer, sceneOf } from '../../support/missions.js';
import { heldLidar } from '../../support/sensors.js';

const wall = block([10, -30, 0], [11, 30, 30]);
const triangles = Float32Array.from(wall);
const scanAt = (profile: Profile, tick: number, position: Vec3 = [0, 0, 5]) =>
  heldLidar(triangles, profile, 'ideal')({ position, orientation: [0, 0, 0, 1] }, tick).scan;
const isInShadow = (mountHeightM: number, ...direction: Vec3) =>
  withShadow(mountHeightM, (stops) => stops(...direction));
const ticks = (count: number) => [...Array(count).keys()];
/** In 32 bits, as the kernel has them: the wall and the ground lie on the borders of voxels, where rounding decides. */
const returnsOf = ({ origin, directions, rangesM }: Scan) =>
  [...rangesM].flatMap((range, ray) =>
    range < Infinity
      ? [origin.map((from, axis) => Math.fround(from) + Math.fround(range * directions[3 * ray + axis]))]
      : [],
  );
const pointsOf = ({ clouds }: Keyframe) =>
  clouds.flatMap(({ points }) => ticks(points.length / 3).map((i) => vectorAt(points, i)));
const voxelOf = (point: readonly number[]) => point.map((part) => Math.floor(Math.fround(part) / 0.5) + 0).join();

test('a scan measures the wall and the ground, within its ranges', () => {
  const { origin, rangesM } = scanAt('full', 0);
  expect(origin).toEqual([0, 0, 5.164]);
  expect(rangesM[15]).toBeCloseTo(10 / Math.cos(radians(15)), 4);
  const backwards = rangesM.subarray(220 * 16);
  expect(backwards[0]).toBeCloseTo(5.164 / Math.sin(radians(15)), 4);
  expect(backwards[4]).toBeCloseTo(5.164 / Math.sin(radians(7)), 4);
  expect(backwards[5]).toBe(Infinity);
  expect(scanAt('full', 0, [9.2, 0, 5]).rangesM[8]).toBe(0);
});

test('the servo rolls about the nose in a triangle wave of 8 s', () => {
  const degrees = [0, 10, 20, 30, 60, 70, 80].map(
    (tick) => Math.round(scanAt('fast', tick).servoRollRad / radians(1)) + 0,
  );
  expect(degrees).toEqual([0, 45, 90, 45, -90, -45, 0]);
  const topBeamToTheLeft = vectorAt(scanAt('full', 20).directions, 110 * 16 + 15);
  expect(distance(topBeamToTheLeft, [0, -Math.sin(radians(15)), Math.cos(radians(15))])).toBeLessThan(1e-6);
});

describe.each([
  ['standard', 7040, 10],
  ['fast', 880, 80],
] as const)('%s', (profile, raysPerS, stride) => {
  test(`casts ${raysPerS} rays a second, and each azimuth once in ${stride} scans`, () => {
    const scans = ticks(stride).map((tick) => scanAt(profile, tick));
    expect(scans.reduce((rays, scan) => rays + scan.rangesM.length, 0)).toBe((raysPerS * stride) / 10);
    expect(scans.flatMap((scan) => [...scan.azimuthIndices]).sort((a, b) => a - b)).toEqual(ticks(440));
  });

  test('casts the same rays as full does', () => {
    const [thin, full] = [scanAt(profile, 13), scanAt('full', 13)];
    const expected = [...thin.azimuthIndices].flatMap((azimuth) => [
      ...full.rangesM.subarray(16 * azimuth, 16 * azimuth + 16),
    ]);
    expect([...thin.rangesM]).toEqual(expected);
  });

  test.each([8, 7.9, 1])('meets every azimuth at one roll of a servo whose period is %d s', (servoPeriodS) => {
    const lidar = heldLidar(triangles, profile, 'ideal', { servoPeriodS });
    const firstIn = (period: number) =>
      lidar({ position: [0, 0, 5], orientation: [0, 0, 0, 1] }, 7 + Math.round(period * servoPeriodS * 10)).scan
        .azimuthIndices[0];
    expect(new Set(ticks(stride).map(firstIn)).size).toBe(stride);
  });
});

describe("an explorer's own hull", () => {
  const shadowed = (depressionDeg: number, azimuthDeg: number, mountHeightM = DEFAULT_LIDAR.mountHeightM) => {
    const [down, round] = [radians(depressionDeg), radians(azimuthDeg)];
    return isInShadow(
      mountHeightM,
      Math.cos(down) * Math.cos(round),
      Math.cos(down) * Math.sin(round),
      -Math.sin(down),
    );
  };

  test.each([30, 90, 150, 210, 270, 330])('hides 12° to 25° down over the rotor at %d°, and the nadir', (azimuth) => {
    const hidden = [-90, -20, 0, 11, 12, 25, 26, 60, 72, 90].filter((depression) => shadowed(depression, azimuth));
    expect(hidden).toEqual([12, 25, 72, 90]);
  });

  test('leaves a gap between rotors, and its shadow follows the mount', () => {
    expect([0, 60, 120, 180, 240, 300].filter((azimuth) => shadowed(18, azimuth))).toEqual([]);
    expect([shadowed(18, 90, 0.5), shadowed(45, 90, 0.5), shadowed(-45, 90, -0.4)]).toEqual([false, true, true]);
  });

  test.each(['full', 'standard'] as const)('blanks those rays of a %s scan, under gazebo physics alone', (profile) => {
    const orientation = quaternionOf(0.3, -0.2, 1);
    for (const tick of [0, 7, 20, 52]) {
      const [ideal, gazebo] = PHYSICS.map(
        (physics) => heldLidar(triangles, profile, physics)({ position: [0, 0, 5], orientation }, tick).scan,
      );
      const expected = ideal.blocked.map((_, ray) =>
        Number(isInShadow(0.164, ...rotate(inverseOf(orientation), vectorAt(ideal.directions, ray)))),
      );
      expect(expected).toContain(1);
      expect(ideal.blocked).not.toContain(1);
      expect(gazebo.blocked.join()).toBe(expected.join());
      expect(gazebo.rangesM.join()).toBe(ideal.rangesM.map((rangeM, ray) => (expected[ray] ? 0 : rangeM)).join());
    }
  });

  test('range noise makes no return of a blocked ray', () => {
    const rules = { physics: 'gazebo', disturbances: { lidarRangeNoiseM: 0.1 } } as const;
    const mission = new Mission(sceneOf({ fleet: [explorer('a', [0, 0, 5])], rules }), { seed: 0 });
    const { rangesM, blocked } = mission.percept('a').scan!;
    expect(new Set(rangesM.filter((_, ray) => blocked[ray] === 1))).toEqual(new Set([0]));
  });

  test.each([
    ['ideal', true],
    ['gazebo', false],
  ] as const)('under %s physics, keyframes hold the ground right below: %s', (physics, held) => {
    const scene = sceneOf({ fleet: [explorer('a', [0, 0, 5])], rules: { physics } });
    const mission = new Mission(scene, { seed: 0, profile: 'standard' });
    const points: Vec3[] = [];
    // A turning drone makes a keyframe every 1.1 s. The servo is at 90° after 2 s.
    for (let tick = 0; tick < 23; tick++) {
      mission.tick({ a: { flight: { position: [0, 0, 5], yawRad: 0.03 * tick } } });
      points.push(...mission.percept('gcs').keyframes.flatMap(pointsOf));
    }
    expect(points.length).toBeGreaterThan(100);
    expect(points.some(([x, y]) => Math.hypot(x, y) < 1.5)).toBe(held);
  });
});

describe('keyframes', () => {
  /** Which of the poses, each held for 1.1 s, make a keyframe. */
  function made(...poses: [x: number, yawDeg: number][]) {
    const lidar = heldLidar(triangles, 'fast', 'ideal');
    return poses.map(
      ([x, yaw], i) =>
        lidar({ position: [x, 0, 5], orientation: quaternionOf(0, 0, radians(yaw)) }, 11 * (i + 1)).madeKeyframe,
    );
  }

  test('take over 2 m from the nearest, or a new heading', () => {
    expect(made([0, 0], [2, 0], [2.1, 0], [0, 9], [0, -11], [0, 358])).toEqual([true, false, true, false, true, false]);
  });

  test('a heading is new unless one of the nearest five has it', () => {
    const turns = [20, 40, 60, 80, 100].map((yaw): [number, number] => [0, yaw]);
    expect(made([1, 0], ...turns.slice(1), [0, 0]).at(-1)).toBe(false);
    expect(made([1, 0], ...turns, [0, 0]).at(-1)).toBe(true);
  });

  test.each([
    ['full', 1],
    ['standard', 10],
    ['fast', 10],
  ] as const)('on %s hold one return from each voxel of the last %d scans, for linked nodes', (profile, held) => {
    const fleet = [explorer('a', [0, 0, 5]), photographer('near', [0, 9, 5]), photographer('hidden', [15, 0, 5])];
    const mission = new Mission(sceneOf({ fleet, triangles: wall }), { seed: 0, profile });
    const scans: Scan[] = [];
    const received: [string, number, Keyframe][] = [];
    fly(mission, 2.5, { a: { flight: { velocity: [0, -4, 0] } } }, () => {
      scans.push(mission.percept('a').scan!);
      for (const name of mission.nodeNames) {
        for (const keyframe of mission.percept(name).keyframes) received.push([name, keyframe.timeS, keyframe]);
      }
    });
    expect(received.map(([name, timeS]) => `${name} ${timeS}`)).toEqual(['near 1.1', 'gcs 1.1', 'near 2.2', 'gcs 2.2']);
    const keyframe = received[2][2];
    const used = scans.slice(22 - held, 22);
    expect(keyframe.clouds.map((cloud) => cloud.origin)).toEqual(used.map((scan) => scan.origin));
    expect(pointsOf(keyframe).map(voxelOf)).toEqual([...new Set(used.flatMap(returnsOf).map(voxelOf))]);
  });
});
