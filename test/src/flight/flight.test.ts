import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { radians } from '../../../src/core/scalar.js';
import { distance, length, type Vec3 } from '../../../src/core/vector.js';
import { bodyAxes } from '../../../src/core/rotation.js';
import type { Command } from '../../../src/protocol/command.js';
import type { Percept } from '../../../src/protocol/percept.js';
import { explorer, fly, missionOf, photographer } from '../../support/missions.js';

const ALOFT: Vec3 = [0, 0, 100];
const CLASSES = [
  { make: explorer, frequency: 2, topSpeed: 5, maxTiltDeg: 45, drag: 0.066 },
  { make: photographer, frequency: 2.5, topSpeed: 8, maxTiltDeg: 55, drag: 0.098 },
];

/** The percept after each tick of a drone that starts at rest in the air and gets each command for a time. */
function trace(make: typeof explorer, ...legs: [seconds: number, command?: Command][]) {
  const mission = missionOf({ fleet: [{ ...make('a', ALOFT), lidar: null }] });
  const percepts: Percept[] = [];
  for (const [seconds, a] of legs) fly(mission, seconds, { a }, () => percepts.push(mission.percept('a')));
  return percepts;
}

const last = (percepts: Percept[]) => percepts.at(-1)!.odometry;
const tiltsRad = ({ odometry }: Percept) => {
  const [forward, left, up] = bodyAxes(odometry.orientation);
  return { roll: Math.atan2(left[2], up[2]), pitch: -Math.asin(forward[2]) };
};

describe.each(CLASSES)('$make.name', ({ make, frequency, topSpeed, maxTiltDeg, drag }) => {
  test('hovers exactly with no command', () => {
    expect(last(trace(make, [30]))).toMatchObject({ position: ALOFT, orientation: [0, 0, 0, 1] });
  });

  test('a horizontal step is critically damped, and keeps the height', () => {
    const percepts = trace(make, [8, { flight: { position: [1, 0, 100] } }]);
    for (const { timeS, odometry } of percepts) {
      const ideal = 1 - (1 + frequency * timeS) * Math.exp(-frequency * timeS);
      // The attitude lags by 2ζ/ω = 0.13 s, which the ideal response leaves out.
      expect(Math.abs(odometry.position[0] - ideal)).toBeLessThan(0.12);
      expect(odometry.position[0]).toBeLessThan(1.001);
      expect(odometry.position[2]).toBeCloseTo(100, 9);
    }
    expect(last(percepts).position[0]).toBeCloseTo(1, 3);
  });

  test('a vertical step follows ω = 4 and ζ = 1.1', () => {
    const [slow, fast] = [-1, 1].map((sign) => 4 * (1.1 + sign * Math.sqrt(0.21)));
    for (const { timeS, odometry } of trace(make, [4, { flight: { position: [0, 0, 100.5] } }])) {
      const ideal = 1 - (fast * Math.exp(-slow * timeS) - slow * Math.exp(-fast * timeS)) / (fast - slow);
      expect(Math.abs((odometry.position[2] - 100) / 0.5 - ideal)).toBeLessThan(0.04);
    }
  });

  test.each([300, 1e300])('a target %d m away is flown at top speed', (x) => {
    const percepts = trace(make, [10, { flight: { position: [x, 0, 100] } }]);
    expect(last(percepts).velocity[0]).toBeGreaterThan(0.97 * topSpeed);
    expect(percepts.some((percept) => percept.commandRejected)).toBe(false);
  });

  test('velocity alone settles where drag balances the loop, leaning against the drag', () => {
    const percepts = trace(make, [10, { flight: { velocity: [3, 0, 0] } }]);
    const speed = (3 * 2 * frequency) / (2 * frequency + drag);
    expect(last(percepts).velocity[0]).toBeCloseTo(speed, 6);
    expect(tiltsRad(percepts.at(-1)!).pitch).toBeCloseTo(Math.atan((drag * speed) / 9.8), 6);
  });

  test('acceleration alone is followed, whatever the heading', () => {
    const percepts = trace(make, [6, { flight: { yawRad: 2 } }], [2, { flight: { acceleration: [0, 1, 0] } }]);
    const [before, after] = percepts.slice(-2).map(({ odometry }) => odometry.velocity[1]);
    expect((after - before) / 0.1).toBeCloseTo(1 - drag * after, 1);
    expect(last(percepts).velocity[0]).toBeCloseTo(0, 3);
  });

  test('no commands, however wild, break a limit', () => {
    const coordinate = fc.integer({ min: -200, max: 200 });
    const flight = fc.oneof(
      fc.record({ position: fc.tuple(coordinate, coordinate, fc.integer({ min: 50, max: 200 })), yawRad: coordinate }),
      fc.constantFrom({ acceleration: [10, -10, 9.8] as Vec3 }, { acceleration: [-10, 10, -6.86] as Vec3 }),
    );
    const legs = fc.array(fc.tuple(fc.constantFrom(0.1, 0.5, 2), fc.record({ flight })), { minLength: 3 });
    fc.assert(
      fc.property(legs, (drawn) => {
        const percepts = trace(make, ...drawn);
        const most = (of: (percept: Percept) => number) => Math.max(...percepts.map((each) => Math.abs(of(each))));
        expect(most(({ odometry }) => length(odometry.velocity))).toBeLessThan(topSpeed + 1e-9);
        // A damping of 0.88 overshoots by 0.3% of a step.
        expect(most((percept) => tiltsRad(percept).roll)).toBeLessThan(radians(maxTiltDeg) * 1.01);
        expect(most((percept) => tiltsRad(percept).pitch)).toBeLessThan(radians(maxTiltDeg) * 1.01);
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  test('a command at a limit is legal, and one beyond it is ignored and reported', () => {
    const rejected = (flight: Command['flight']) => trace(make, [0.1, { flight }])[0].commandRejected;
    const diagonal = Math.fround(topSpeed / Math.sqrt(3));
    expect(rejected({ velocity: [topSpeed, 0, 0] })).toBe(false);
    expect(rejected({ velocity: [diagonal, diagonal, diagonal] })).toBe(false);
    expect(rejected({ acceleration: [10, -10, 9.8] })).toBe(false);
    expect(rejected({ acceleration: [0, 0, -0.7 * 9.8] })).toBe(false);
    for (const acceleration of [
      [0, -10.01, 0],
      [0, 0, 9.81],
      [0, 0, -6.87],
    ] as const) {
      expect(rejected({ acceleration })).toBe(true);
    }
    const percepts = trace(make, [1, { flight: { velocity: [topSpeed, 0.1, 0], yawRad: 1 } }], [0.1]);
    expect(percepts.map((percept) => percept.commandRejected).slice(-2)).toEqual([true, false]);
    expect(last(percepts)).toMatchObject({ position: ALOFT, yawRad: 0 });
  });
});

test('vertical thrust stays between 0.3 g and 2 g', () => {
  const climb = (z: number) => trace(photographer, [0.1, { flight: { position: [0, 0, z] } }])[0].odometry.velocity[2];
  expect(climb(200) / 0.1).toBeCloseTo(9.8 * (1 - 0.098 * 0.05), 2);
  expect(climb(1) / 0.1).toBeCloseTo(-6.86 * (1 - 0.098 * 0.05), 2);
});

test('when commands cease, a drone comes back to where they did', () => {
  const percepts = trace(photographer, [3, { flight: { velocity: [4, 0, 1] } }], [8]);
  expect(distance(last(percepts).position, percepts[29].odometry.position)).toBeLessThan(1e-3);
});

test('yaw turns the short way, at 90°/s at most, and keeps its last target', () => {
  const percepts = trace(explorer, [0.1, { flight: { yawRad: radians(190) } }], [8]);
  const rates = percepts.map(({ odometry }) => odometry.angularVelocity[2]);
  expect(rates[0]).toBeCloseTo(radians(-90) * (1 - Math.exp(-0.1 / 0.05)), 9);
  expect(Math.min(...rates)).toBeCloseTo(radians(-90), 6);
  expect(last(percepts).yawRad).toBeCloseTo(radians(-170), 4);
});

test('body rates are those of the attitude', () => {
  const percepts = trace(explorer, [3, { flight: { velocity: [3, 2, 0], yawRad: 3 } }]);
  for (let i = 6; i < percepts.length - 1; i++) {
    const [before, now, after] = [i - 1, i, i + 1].map((at) => bodyAxes(percepts[at].odometry.orientation));
    // For body axes e, w_x = e_z · de_y/dt, and so on in turn.
    const measured = [0, 1, 2].map((axis) => {
      const [turning, towards] = [(axis + 1) % 3, (axis + 2) % 3];
      return now[towards].reduce((sum, part, k) => sum + (part * (after[turning][k] - before[turning][k])) / 0.2, 0);
    });
    const rates = percepts[i].odometry.angularVelocity;
    expect(distance(rates, measured as unknown as Vec3)).toBeLessThan(0.02 + 0.15 * length(rates));
  }
});

test.each([0.3, 0.88, 1, 3])('a tilt axis with damping %d agrees with fine integration', (attitudeDamping) => {
  const drone = photographer('a', ALOFT);
  const unlimited = { dragPerS: 0, maxTiltDeg: 80, maxHorizontalAccelerationMps2: 100, maxSpeedMps: 100 };
  const mission = missionOf({ fleet: [{ ...drone, flight: { ...drone.flight, ...unlimited, attitudeDamping } }] });
  let [angle, rate, speed] = [0, 0, 0];
  for (const target of [1, -0.5, 0.2]) {
    mission.tick({ a: { flight: { acceleration: [9.8 * Math.tan(target), 0, 0] } } }, () => {
      let mean = 0;
      for (let i = 0; i < 10_000; i++) {
        rate += (196 * (target - angle) - 28 * attitudeDamping * rate) * 5e-6;
        angle += rate * 5e-6;
        mean += angle / 10_000;
      }
      const { pose, odometry } = mission.drones[0];
      // The mean tilt of a step shows in the speed that it gains.
      const meanRad = Math.atan((odometry.velocity[0] - speed) / 0.05 / 9.8);
      speed = odometry.velocity[0];
      expect(
        distance([pose.pitchRad, odometry.angularVelocity[1] / 14, meanRad], [angle, rate / 14, mean]),
      ).toBeLessThan(2e-4);
    });
  }
  expect(Math.abs(angle)).toBeGreaterThan(0.01);
});

describe('gimbal', () => {
  const degrees = ({ gimbal }: Percept) => Object.values(gimbal).map((value) => Math.round(value / radians(1)) + 0);

  test('goes on to an angle at 60°/s, as far as its stops', () => {
    const percepts = trace(explorer, [0.1, { gimbal: { mode: 'angle', pitchRad: 3, yawRad: -3 } }], [2]);
    expect(degrees(percepts[4])).toEqual([30, -30, 60, -60]);
    expect(degrees(percepts[20])).toEqual([80, -90, 0, 0]);
  });

  test('turns by rate, and stops when commands cease', () => {
    const gimbal = { mode: 'rate', pitchRateRadPerS: radians(-10), yawRateRadPerS: 9 } as const;
    const percepts = trace(explorer, [2, { gimbal }], [1]);
    expect(degrees(percepts[9])).toEqual([-10, 60, -10, 60]);
    expect(degrees(percepts[19])).toEqual([-20, 90, -10, 0]);
    expect(degrees(percepts[29])).toEqual([-20, 90, 0, 0]);
  });
});
