import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { distance, type Vec3 } from '../../../src/core/vector.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { DroneSpec } from '../../../src/protocol/specs.js';
import { block, explorer, fly, missionOf, photographer } from '../../support/missions.js';

const to = (...position: Vec3) => ({ flight: { position } });
const at = (mission: Mission, name = 'a') => mission.percept(name).odometry.position;
const casualties = (mission: Mission) => mission.crashes.map(({ name, other }) => [name, other]);
const withFlight = (drone: DroneSpec, flight: Partial<DroneSpec['flight']>) => ({
  ...drone,
  flight: { ...drone.flight, ...flight },
});
/** It moves 2 m in a control step, so a test of positions alone would miss almost anything. */
const bullet = (name: string, start: Vec3) => withFlight(photographer(name, start), { radiusM: 0.05, maxSpeedMps: 40 });
const MAKES = Object.entries({ explorer, photographer, bullet });
const OFFSETS = Array.from({ length: 10 }, (_, i) => 0.21 * i);

describe('against the structure', () => {
  const beam = block([200, -5, 9.95], [200.1, 5, 10.05]);

  test.each(MAKES)('no %s tunnels through a 10 cm beam at top speed', (_, make) => {
    for (const offset of OFFSETS) {
      const drone = { ...make('a', [make === bullet ? offset : 170 + offset, 0, 10]), lidar: null };
      const mission = missionOf({ fleet: [drone], triangles: beam });
      let speed = 0;
      fly(mission, 20, { a: to(900, 0, 10) }, () => (speed = Math.max(speed, mission.drones[0].speedMps)));
      expect(speed).toBeGreaterThan(0.97 * drone.flight.maxSpeedMps);
      expect(casualties(mission)).toEqual([['a', null]]);
      expect(at(mission)[0]).toBeLessThan(200);
    }
  });

  test.each([
    [0.31, 1],
    [0.32, 0],
  ])('a photographer that passes %d m over a beam crashes %d times', (gap, crashes) => {
    const mission = missionOf({ fleet: [photographer('a', [190, 0, 10.05 + gap])], triangles: beam });
    fly(mission, 5, { a: { flight: { velocity: [7, 0, 0] } } });
    expect(mission.crashes).toHaveLength(crashes);
  });

  test('known clearance never changes the answer of a sweep', () => {
    const triangles = [...block([1, -1, 4], [1.1, 1, 9]), ...block([-3, -3, 2], [3, 3, 3])];
    const geometry = geometryOf(Float32Array.from(triangles));
    const fleet = [withFlight(photographer('a', [-1, 0, 5]), { radiusM: 0.4 })];
    const targets = fc.tuple(
      ...[-1, 0, 4.5].map((middle) => fc.integer({ min: -250, max: 250 }).map((cm) => middle + cm / 100)),
    );
    /** Where the drone is at the start, and after each control step that it survives. */
    const path = (around: number[], legs: number[][]) => {
      const mission = missionOf({ fleet, triangles: around });
      const [drone] = mission.drones;
      const places = [drone.position];
      for (const [x, y, z] of legs) {
        for (let tick = 0; tick < 8 && !mission.ended; tick++)
          mission.tick({ a: to(x, y, z) }, () => drone.alive && places.push(drone.position));
      }
      return places;
    };
    const counts = { touched: 0, clear: 0 };
    fc.assert(
      fc.property(fc.array(targets, { minLength: 8, maxLength: 8 }), (legs) => {
        const free = path([], legs);
        const touch = free.findIndex((place, i) => i > 0 && geometry.sweepSphere(free[i - 1], place, 0.4));
        expect(path(triangles, legs)).toEqual(touch < 0 ? free : free.slice(0, touch));
        counts[touch < 0 ? 'clear' : 'touched']++;
      }),
      { seed: 2, numRuns: 100 },
    );
    expect(counts.touched).toBeGreaterThan(40);
    expect(counts.clear).toBeGreaterThan(5);
  });

  test('a drone takes off from a base plate, and falls back on it unharmed', () => {
    const mission = missionOf({ fleet: [explorer('a', [0, 0, 0.1])], triangles: block([-9, -9, -0.05], [9, 9, 0.04]) });
    fly(mission, 5, { a: to(1, 0, 8) });
    expect(distance(at(mission), [1, 0, 8])).toBeLessThan(0.05);
    fly(mission, 5, { a: to(1, 0, -20) });
    expect(at(mission)[2]).toBe(0.1);
    fly(mission, 3, { a: to(1, 0, 2) });
    expect(at(mission)[2]).toBeCloseTo(2, 1);
    expect(mission.crashes).toEqual([]);
  });

  test('on the ground a wall stops a drone and does no harm', () => {
    const mission = missionOf({ fleet: [explorer('a', [0, 0, 0.1])], triangles: block([4, -9, 0], [4.1, 9, 5]) });
    fly(mission, 10, { a: to(9, 0, 0) });
    expect(at(mission)[0]).toBeCloseTo(4 - 0.63, 1);
    expect(mission.crashes).toEqual([]);
  });

  test('under an overhang a drone can fly out, but not up', () => {
    const parts = { fleet: [explorer('a', [0, 0, 0.1])], triangles: block([-3, -3, 2], [3, 3, 2.2]) };
    const [out, up] = [missionOf(parts), missionOf(parts)];
    fly(out, 5, { a: to(6, 0, 1) });
    fly(out, 5, { a: to(6, 0, 6) });
    fly(up, 5, { a: to(0, 0, 6) });
    expect(at(out)[2]).toBeCloseTo(6, 1);
    expect([casualties(out), casualties(up)]).toEqual([[], [['a', null]]]);
  });
});

describe('from a raised platform', () => {
  const onPlatform = () => missionOf({ fleet: [explorer('a', [0, 0, 6.1])], triangles: block([-3, -3, 0], [3, 3, 6]) });

  test('a drone stands on it, with the clock stopped', () => {
    const mission = onPlatform();
    fly(mission, 3, { a: to(0, 0, 0) });
    expect(at(mission)).toEqual([0, 0, 6.1]);
    expect([mission.crashes, mission.timeLeftS]).toEqual([[], 600]);
  });

  test.each([0.03, 2])('it takes off at %d m/s and lands on its start again', (speed) => {
    const mission = onPlatform();
    fly(mission, 1.5 / speed, { a: { flight: { velocity: [speed / 2, 0, speed] } } });
    fly(mission, 4, { a: to(0, 0, 12) });
    expect(at(mission)[2]).toBeCloseTo(12, 1);
    fly(mission, 5, { a: to(0, 0, 3) });
    expect([mission.crashes, at(mission)[2]]).toEqual([[], 6.1]);
  });

  test('it can leave over the edge and go down to the ground', () => {
    const mission = onPlatform();
    fly(mission, 5, { a: to(6, 0, 6.2) });
    fly(mission, 5, { a: to(6, 0, -1) });
    expect([mission.crashes, at(mission)[2]]).toEqual([[], 0.1]);
  });

  test('once it is clear, the rest of the platform is a structure like any other', () => {
    const mission = onPlatform();
    fly(mission, 4, { a: to(2, 2, 9) });
    fly(mission, 4, { a: to(2, 2, 6.6) });
    expect(casualties(mission)).toEqual([['a', null]]);
  });
});

describe('against each other', () => {
  test.each(MAKES)('two %ss that meet head-on both die', (_, make) => {
    const far = make === bullet ? 150 : 15;
    for (const offset of OFFSETS) {
      const mission = missionOf({ fleet: [make('a', [-far - offset, 0, 10]), make('b', [far, 0, 10])] });
      fly(mission, 20, { a: to(900, 0, 10), b: to(-900, 0, 10) });
      expect(casualties(mission)).toEqual([['a', 'b'], ['b', 'a']]); // prettier-ignore
      expect(mission.endReason).toBe('all-crashed');
    }
  });

  test.each([
    [0.94, 2],
    [0.95, 0],
  ])('an explorer and a photographer that pass %d m apart make %d crashes', (gap, crashes) => {
    const mission = missionOf({ fleet: [explorer('a', [-9, 0, 10]), photographer('b', [9, gap, 10])] });
    fly(mission, 5, { a: to(9, 0, 10), b: to(-9, gap, 10) });
    expect(mission.crashes).toHaveLength(crashes);
  });

  const sideBySide = { fleet: [explorer('a', [0, 0, 0.1]), explorer('b', [1, 0, 0.1])] };

  test('explorers that start 1 m apart take off together or alone, on any seed', () => {
    for (let seed = 0; seed < 20; seed++) {
      const mission = missionOf({ ...sideBySide, rules: { startJitterM: 0.2, startYawJitterDeg: 10 } }, seed);
      fly(mission, 4, { a: to(0, 0, 3), b: seed % 2 ? to(1, 0, 3) : undefined });
      expect(mission.crashes).toEqual([]);
      expect(at(mission)[2]).toBeCloseTo(3, 1);
    }
  });

  test('they still cannot fly through each other', () => {
    const mission = missionOf(sideBySide);
    fly(mission, 3, { a: to(0, 0, 3), b: to(1, 0, 3) });
    fly(mission, 3, { a: to(1, 0, 3), b: to(0, 0, 3) });
    expect(mission.crashes).toHaveLength(2);
  });

  test('once they have drawn apart, their whole spheres count', () => {
    const mission = missionOf(sideBySide);
    fly(mission, 3, { a: to(0, 0, 3), b: to(3, 0, 3) });
    expect(mission.crashes).toEqual([]);
    fly(mission, 5, { a: to(0, 0, 3), b: to(1.2, 0, 3) });
    expect(mission.crashes).toHaveLength(2);
  });

  test('a drone that flies into one on the ground dies alone, and its wreck is no obstacle', () => {
    const mission = missionOf({ fleet: [photographer('a', [0, 0, 5]), photographer('b', [0, 0, 0.1])] });
    fly(mission, 3, { a: to(0, 0, 0) });
    fly(mission, 4, { b: to(0, 0, 5) });
    expect(casualties(mission)).toEqual([['a', 'b']]);
    expect(at(mission, 'b')[2]).toBeCloseTo(5, 1);
  });
});
