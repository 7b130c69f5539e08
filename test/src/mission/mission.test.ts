import { describe, expect, test } from 'vitest';
import { Arena } from '../../../src/core/arena.js';
import { InputError } from '../../../src/core/errors.js';
import { Random } from '../../../src/core/random.js';
import { distance, type Vec3 } from '../../../src/core/vector.js';
import { MISSION_CLASSES } from '../../../src/mission/classes.js';
import { Mission, type Commands } from '../../../src/mission/mission.js';
import type { Rules } from '../../../src/mission/scene.js';
import { jitterStarts } from '../../../src/mission/setup.js';
import { PROFILES, type Profile } from '../../../src/protocol/specs.js';
import {
  block,
  explorer,
  fly,
  missionOf,
  photographer,
  sceneOf,
  twoWalls,
  type SceneParts,
} from '../../support/missions.js';

const to = (...position: Vec3) => ({ flight: { position } });
const JITTER = { startJitterM: 0.2, startYawJitterDeg: 10 };

const BUSY: Commands = {
  a: { flight: { velocity: [0, 1, 1], yawRad: 1 }, messages: [{ topic: 't', data: Float32Array.of(1) }] },
  b: { flight: { position: [10, 0, 25] }, gimbal: { mode: 'angle', pitchRad: 0.4, yawRad: 0 } },
};

/** Every object that can be reached from `value`. */
function objectsIn(value: unknown, found = new Set<object>()) {
  if ((typeof value !== 'object' && typeof value !== 'function') || value === null || found.has(value)) return found;
  found.add(value);
  if (ArrayBuffer.isView(value)) found.add(value.buffer);
  else if (value instanceof Arena) for (const part of value.held.values()) objectsIn(part, found);
  else for (const part of Object.values(value)) objectsIn(part, found);
  return found;
}

describe('the clock', () => {
  const grounded = { fleet: [photographer('a', [0, 0, 0.1])], budgetS: 3 };

  test('starts at take-off, and its end ends the mission', () => {
    const mission = missionOf(grounded);
    fly(mission, 5, { a: to(5, 0, 0.4) });
    expect(mission.timeLeftS).toBe(3);
    while (mission.percept('a').odometry.position[2] <= 0.5) mission.tick({ a: to(5, 0, 9) });
    const takeOffS = mission.timeS;
    fly(mission, 1);
    expect(mission.percept('gcs').timeLeftS).toBe(2);
    fly(mission, 9);
    expect(mission.timeS - takeOffS).toBeCloseTo(3, 9);
    expect([mission.endReason, mission.timeLeftS]).toEqual(['time', 0]);
    expect(() => mission.tick()).toThrow(/has ended/);
  });

  test('no take-off within 60 s ends the mission', () => {
    const mission = missionOf(grounded);
    fly(mission, 99);
    expect([mission.endReason, mission.timeS, mission.timeLeftS]).toEqual(['no-take-off', 60, 3]);
  });

  test('distance and idle time are counted', () => {
    const mission = missionOf({ fleet: [photographer('a', [0, 0, 0.1]), photographer('b', [3, 0, 0.1])], budgetS: 9 });
    fly(mission, 99, { a: to(0, 0, 4.1) });
    const [a, b] = mission.status();
    expect(a.distanceM).toBeCloseTo(4, 2);
    expect(a.idleS).toBeGreaterThan(6);
    expect(a.idleS).toBeLessThan(8);
    expect([b.distanceM, b.idleS]).toEqual([0, 9]);
  });
});

describe('scores', () => {
  test('a drone learns of each best image once, in an order that hides the indices', () => {
    const mission = missionOf(twoWalls());
    expect(mission.percept('a').detections).toEqual([]);
    mission.tick();
    const detections = [-1, 0, 1].map((y) => ({ position: [4, y, 5], normal: [-1, 0, 0], score: 1 }));
    expect(mission.percept('a').detections).toEqual(detections);
    mission.tick();
    expect(mission.percept('a')).toMatchObject({ cameraFired: true, detections: [] });
  });

  test('reach the station by a direct link alone', () => {
    const parts = twoWalls();
    const mission = missionOf({ ...parts, fleet: [...parts.fleet, photographer('relay', [5, 0, 30])] });
    fly(mission, 1);
    expect([mission.linked('b', 'relay'), mission.linked('relay', 'gcs')]).toEqual([true, true]);
    expect([mission.scoreboard.q, mission.percept('b').undeliveredScore]).toEqual([3, 1]);
    fly(mission, 5, { b: to(10, 0, 25) });
    expect([mission.scoreboard.q, mission.percept('b').undeliveredScore]).toEqual([4, 0]);
  });

  test.each([
    ['forfeit', 1],
    ['keep', 4],
  ] as const)('under %s, gains add up to Q = %d after a crash', (crashRule, q) => {
    const mission = missionOf(twoWalls({ crashRule }));
    const { scoreboard } = mission;
    fly(mission, 1);
    fly(mission, 5, { a: to(9, 0, 5), b: to(10, 0, 25) });
    expect(mission.crashes).toMatchObject([{ name: 'a', other: null }]);
    expect(scoreboard.summary()).toMatchObject({ q, qForfeit: 1, qKeep: 4 });
    expect([...scoreboard.delivered.credit]).toEqual([q - 1, 1]);
  });

  test('a manual trigger fires on command, and no sooner than the interval allows', () => {
    const parts = twoWalls({ trigger: 'manual' });
    const [a] = parts.fleet;
    const mission = missionOf({ ...parts, fleet: [{ ...a, camera: { ...a.camera, triggerIntervalS: 0.3 } }] });
    const shots = [0, 1, 1, 1, 1, 1, 0, 0].map((pull) => {
      mission.tick({ a: { trigger: pull === 1 } });
      return `${Number(mission.percept('a').cameraFired)}/${mission.scoreboard.q}`;
    });
    expect(shots.join(' ')).toBe('0/0 1/3 0/3 0/3 1/3 0/3 0/3 0/3');
  });
});

describe('repeatability', () => {
  const hashOf = (seed: number, rules: Partial<Rules>, profile: Profile = 'fast') => {
    const mission = new Mission(sceneOf(twoWalls(rules)), { seed, profile });
    fly(mission, 2, BUSY);
    return mission.trajectoryHash;
  };

  test('the hash follows the seed, unless jitter is off, and no profile changes it', () => {
    expect(new Set(PROFILES.map((profile) => hashOf(1, JITTER, profile))).size).toBe(1);
    expect(hashOf(1, JITTER)).not.toBe(hashOf(2, JITTER));
    expect(hashOf(1, {})).toBe(hashOf(2, {}));
  });

  test('the state is an arena, plain data and the classes listed for snapshots', () => {
    const mission = missionOf(twoWalls());
    fly(mission, 1.2, BUSY);
    const allowed: unknown[] = [...MISSION_CLASSES, Arena, Object, Array, ArrayBuffer];
    const others = [...objectsIn(mission)].filter((it) => !ArrayBuffer.isView(it) && !allowed.includes(it.constructor));
    expect(others).toEqual([]);
  });
});

describe('what a policy is given', () => {
  const everything = (mission: Mission) =>
    mission.nodeNames.map((name) => [mission.briefing(name), mission.percept(name)]);

  test('never changes afterwards', () => {
    const mission = missionOf(twoWalls());
    const given: unknown[] = [];
    const copies: unknown[] = [];
    fly(mission, 3, BUSY, () => {
      given.push(everything(mission));
      copies.push(structuredClone(given.at(-1)));
    });
    expect(given).toEqual(copies);
  });

  test('can be overwritten without any effect on the mission', () => {
    const [clean, abused] = [missionOf(twoWalls(JITTER)), missionOf(twoWalls(JITTER))];
    for (let tick = 0; tick < 30; tick++) {
      expect(everything(abused)).toEqual(everything(clean));
      for (const object of objectsIn(everything(abused)) as Set<Record<string, unknown>>) {
        for (const key of Object.keys(object)) object[key] = 7;
      }
      clean.tick(BUSY);
      abused.tick(BUSY);
    }
    expect(abused.scene).toEqual(clean.scene);
    expect(abused.trajectoryHash).toBe(clean.trajectoryHash);
  });

  test('a command can be reused by its sender', () => {
    const mission = missionOf(twoWalls());
    const position: [number, number, number] = [0, 0, 6];
    mission.tick({ a: { flight: { position } } });
    expect(objectsIn(mission).has(position)).toBe(false);
  });
});

test.each([
  [{ c: {} }, /no node called "c".*a, b, gcs/],
  [{ b: null }, /"b": it must be a plain object/],
  [{ b: [1, 2, 3] }, /plain object/],
  [{ b: Promise.resolve({}) }, /it is a promise. act\(\) must not be async/],
  [{ b: { flight: { position: [0, NaN, 0] } } }, /flight.position must be three finite numbers.*NaN/],
  [{ b: { flight: { velocity: [0, 0] } } }, /flight.velocity/],
  [{ b: { flight: { acceleration: '123' } } }, /flight.acceleration/],
  [{ b: { flight: { yawRad: Infinity } } }, /flight.yawRad/],
  [{ b: { flight: { yaw: 1 } } }, /unknown field "yaw".*yawRad/],
  [{ b: { gimbal: { pitchRad: 0, yawRad: 0 } } }, /gimbal.mode/],
  [{ b: { gimbal: { mode: 'rate', pitchRateRadPerS: 0 } } }, /gimbal.yawRateRadPerS/],
  [{ b: { trigger: 1 } }, /trigger/],
  [{ b: { messages: {} } }, /messages must be an array/],
  [{ b: { messages: [{ data: '' }] } }, /messages\[0\].topic/],
  [{ b: { messages: [{ topic: 't', data: { x: 1 } }] } }, /messages\[0\].data/],
  [{ b: { messages: [{ topic: 't', data: '', to: 'a' }] } }, /messages\[0\].to must be an array/],
  [{ b: { messages: [{ topic: 't', data: '', to: ['z'] }] } }, /no node called "z"/],
  [{ gcs: to(0, 0, 1) }, /station can only send/],
])('a malformed command is refused and changes nothing: %j', (bad, message) => {
  const mission = missionOf(twoWalls());
  const tick = () => mission.tick({ a: BUSY.a, ...bad } as Commands);
  expect(tick).toThrow(message);
  expect(tick).toThrow(InputError);
  expect(JSON.stringify(mission)).toBe(JSON.stringify(missionOf(twoWalls())));
});

describe('start jitter', () => {
  const draws = (parts: SceneParts, startJitterM: number) => {
    const scene = sceneOf({ ...parts, rules: { ...JITTER, startJitterM } });
    return Array.from({ length: 100 }, (_, seed) => jitterStarts(scene, new Random(seed, 'starts')));
  };

  test('stays within its bounds, and is what the briefing says', () => {
    const drones = draws({ fleet: [explorer('a', [5, 5, 0.1])] }, 0.2).flat();
    const shifts = drones.map(({ start }) => Math.max(Math.abs(start[0] - 5), Math.abs(start[1] - 5)));
    expect(Math.max(...shifts)).toBeCloseTo(0.2, 2);
    expect(Math.max(...drones.map(({ startYawRad }) => Math.abs(startYawRad)))).toBeCloseTo(0.17, 1);
    const mission = missionOf(twoWalls(JITTER));
    expect(mission.briefing('a').fleet[1].start).toEqual(mission.percept('b').odometry.position);
  });

  test('brings no drone nearer to a close wall or drone, nor through a wall', () => {
    const fleet = [explorer('a', [0, 0, 0.1]), explorer('b', [0, 1.5, 0.1])];
    const all = draws({ fleet, triangles: block([0.8, -9, 0], [0.9, 9, 5]) }, 3);
    expect(Math.max(...all.flat().map(({ start }) => start[0]))).toBeLessThan(0.001);
    expect(Math.min(...all.map(([a, b]) => distance(a.start, b.start)))).toBeGreaterThanOrEqual(1.5);
    expect(new Set(all.map(([a]) => a.start[0])).size).toBeGreaterThan(90);
  });

  test('keeps a drone on its platform, and off a wall that stands on it', () => {
    const triangles = [...block([-1, -1, 0], [1, 1, 6]), ...block([0.8, -1, 6], [0.9, 1, 9])];
    for (const [{ start }] of draws({ fleet: [explorer('a', [0, 0, 6.1])], triangles }, 2)) {
      expect(Math.max(Math.abs(start[0]), Math.abs(start[1]))).toBeLessThanOrEqual(1);
      expect(start[0]).toBeLessThan(0.001);
    }
  });
});
