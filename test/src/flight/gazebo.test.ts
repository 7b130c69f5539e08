import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../../src/core/package.js';
import { wrapAngle } from '../../../src/core/scalar.js';
import { add, distance, length, normalize, scale, type Vec3 } from '../../../src/core/vector.js';
import { intersects, polytope } from '../../../src/geometry/convex.js';
import type { FlightCommand } from '../../../src/protocol/command.js';
import { defaultDrone } from '../../../src/protocol/defaults.js';
import { hexarotorOf, hullBlocks } from '../../../src/protocol/hexarotor.js';
import type { Role } from '../../../src/protocol/specs.js';
import { block, explorer, fly, missionOf, photographer, type SceneParts } from '../../support/missions.js';

const gazebo = (parts: SceneParts) => missionOf({ ...parts, rules: { physics: 'gazebo' } });
const send = (flight: FlightCommand) => ({ a: { flight } });
const positionOf = (mission: ReturnType<typeof gazebo>) => mission.status()[0].odometry.position;

const flights = readFileSync(packagePath('test', 'fixtures', 'real-flights.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

/** Hovers at (200, 200, 20) until the controller's error sums have settled, as each flight in Gazebo began. */
function hovering(role: Role) {
  const mission = gazebo({ fleet: [{ ...defaultDrone('a', role, [200, 200, 20]), lidar: null }] });
  fly(mission, 30, send({ position: [200, 200, 20], yawRad: 0 }));
  return mission;
}

// The other flights are chaotic: Gazebo does not repeat them itself.
test.each(flights.filter(({ runToRunM }) => runToRunM <= 0.1))(
  '$role, $name: follows the flight in Gazebo',
  ({ role, commands, expect: poses, runToRunM }) => {
    const mission = hovering(role);
    const errors = commands.map((command: FlightCommand | null, i: number) => {
      mission.tick(command ? send(command) : {});
      const { position, rollRad, pitchRad, yawRad } = mission.drones[0].pose;
      const angles = [rollRad, pitchRad, yawRad].map((angle, axis) => wrapAngle(angle - poses[i][3 + axis]));
      return [distance(position, poses[i].slice(0, 3)), Math.hypot(...angles)];
    });
    const [positionM, attitudeRad] = [0, 1].map((part) => Math.max(...errors.map((error: number[]) => error[part])));
    expect(positionM).toBeLessThan(Math.min(0.08, 0.015 + 2 * runToRunM));
    expect(attitudeRad).toBeLessThan(0.02 + 2 * runToRunM);
  },
);

describe('the controller', () => {
  test('has no top speed, and rejects nothing', () => {
    const mission = gazebo({ fleet: [explorer('a', [5, 5, 30])] });
    fly(mission, 5, send({ velocity: [15, 0, 0], acceleration: [0, 0, 0] }));
    expect(mission.percept('a').commandRejected).toBe(false);
    expect(mission.status()[0].odometry.velocity[0]).toBeGreaterThan(14);
  });

  test('leaves the motors off until the first command', () => {
    const mission = gazebo({ fleet: [photographer('a', [5, 5, 30])] });
    fly(mission, 1);
    expect(positionOf(mission)[2]).toBeCloseTo(30 - 4.9, 1);
  });

  test.each<[string, FlightCommand]>([
    ['a velocity', { velocity: [2, 0, 0] }],
    ['zeros', {}],
  ])('holds its position when commands cease after %s', (_, flight) => {
    const mission = hovering('explorer');
    fly(mission, 2, send(flight));
    const last = positionOf(mission);
    fly(mission, 10);
    expect(distance(positionOf(mission), last)).toBeLessThan(0.2);
  });

  test.each<[string, FlightCommand]>([
    ['a short velocity', { velocity: [0.005, 0, 0] }],
    ['the origin', { position: [0, 0, 0] }],
  ])('takes %s for zeros, under which an explorer sinks and drifts towards the origin', (_, flight) => {
    const mission = hovering('explorer');
    fly(mission, 10, send(flight));
    expect(distance(positionOf(mission), [198.6, 198.6, 16.8])).toBeLessThan(0.15);
  });

  test('follows a command for 0.15 s, and then holds the position that its lagged odometry shows', () => {
    const mission = hovering('photographer');
    fly(mission, 4, send({ velocity: [8, 0, 0] }));
    const { position, velocity } = mission.status()[0].odometry;
    fly(mission, 30);
    expect(positionOf(mission)[0]).toBeCloseTo(position[0] + (0.15 - 0.1 - 0.0175) * velocity[0], 1);
  });

  test('keeps all numbers finite under commands that flip the drone', () => {
    const drone = photographer('a', [50, 50, 3000]);
    const flight = { ...drone.flight, maxTiltDeg: 80, maxHorizontalAccelerationMps2: 100, minThrustG: 0.9 };
    const mission = gazebo({ fleet: [{ ...drone, flight }] });
    let steepestRad = 0;
    for (let tick = 0; tick < 600; tick++) {
      const sign = tick % 10 < 5 ? 1 : -1;
      mission.tick(send({ velocity: [1e6 * sign, 0, 0], yawRad: mission.drones[0].pose.yawRad + sign }));
      steepestRad = Math.max(steepestRad, Math.abs(mission.drones[0].pose.pitchRad));
    }
    expect(steepestRad).toBeGreaterThan(1.47);
    expect(steepestRad).toBeLessThanOrEqual(Math.PI / 2);
    expect(length(positionOf(mission))).toBeLessThan(1e5);
  });
});

describe('contact', () => {
  /** Flies through a level slot, 10 m along x. */
  function throughSlot(physics: 'ideal' | 'gazebo', heightM: number) {
    const triangles = [
      ...block([9, -5, 0], [10, 15, 5 - heightM / 2]),
      ...block([9, -5, 5 + heightM / 2], [10, 15, 9]),
    ];
    const mission = missionOf({ fleet: [explorer('a', [5, 5, 5])], triangles, rules: { physics } });
    for (let tick = 0; tick < 100 && !mission.ended; tick++) mission.tick(send({ position: [5 + 0.1 * tick, 5, 5] }));
    return mission.crashes.length;
  }

  test('the hull is flat: it passes a slot that stops the sphere', () => {
    expect([throughSlot('gazebo', 0.7), throughSlot('ideal', 0.7), throughSlot('gazebo', 0.3)]).toEqual([0, 1, 1]);
  });

  test('a fast drone does not pass through a thin pole', () => {
    const mission = gazebo({ fleet: [photographer('a', [5, 0, 50])], triangles: block([200, -3, 0], [200.01, 3, 99]) });
    fly(mission, 12, send({ velocity: [40, 0, 0] }));
    expect(mission.crashes).toHaveLength(1);
    expect(positionOf(mission)[0]).toBeLessThan(200);
  });

  test.each(['explorer', 'photographer'] as const)(
    'the ground plane spares a landing %s, and a base plate does not',
    (role) => {
      const land = (triangles: number[]) => {
        const mission = gazebo({ fleet: [defaultDrone('a', role, [5, 5, 0.1])], triangles });
        fly(mission, 3, send({ position: [5, 5, 2] }));
        expect(mission.crashes).toEqual([]);
        expect(positionOf(mission)[2]).toBeGreaterThan(1.8);
        fly(mission, 5, send({ velocity: [0, 0, -1] }));
        return mission.crashes.length;
      };
      expect([land([]), land(block([0, 0, -1], [9, 9, 0])), land(block([0, 0, -1], [9, 9, 0.02]))]).toEqual([0, 1, 1]);
    },
  );

  test('a wall stops a drone that has not taken off, without harm', () => {
    const mission = gazebo({ fleet: [photographer('a', [5, 5, 0.1])], triangles: block([7, 0, 0], [8, 9, 9]) });
    fly(mission, 6, send({ position: [9, 5, 0.3] }));
    expect(mission.crashes).toEqual([]);
    expect(positionOf(mission)[0]).toBeGreaterThan(6.4);
    expect(positionOf(mission)[0]).toBeLessThan(6.8);
  });

  test('a drone stands on a platform, and takes off from it', () => {
    const mission = gazebo({ fleet: [explorer('a', [5, 5, 4.1])], triangles: block([0, 0, 0], [9, 9, 4]) });
    fly(mission, 2);
    expect(positionOf(mission)).toEqual([5, 5, 4.1]);
    fly(mission, 4, send({ position: [5, 5, 7] }));
    expect(mission.crashes).toEqual([]);
    expect(positionOf(mission)[2]).toBeCloseTo(7, 1);
  });

  test('two explorers pass 0.7 m over each other, and collide at the same height', () => {
    const pass = (aboveM: number) => {
      const mission = gazebo({ fleet: [explorer('a', [5, 5, 5 + aboveM]), explorer('b', [9, 5, 5])] });
      fly(mission, 1, { a: { flight: { position: [5, 5, 5.3 + aboveM] } }, b: { flight: { position: [9, 5, 5.3] } } });
      for (let tick = 0; tick < 80 && !mission.ended; tick++) {
        mission.tick({
          ...send({ position: [5 + 0.1 * tick, 5, 5.3 + aboveM] }),
          b: { flight: { position: [9, 5, 5.3] } },
        });
      }
      return mission.crashes.map(({ other }) => other);
    };
    expect([pass(0.7), pass(0)]).toEqual([[], ['b', 'a']]);
  });

  test('two convex shapes intersect exactly when they overlap', () => {
    const coordinate = fc.integer({ min: -300, max: 300 }).map((value) => (value + 0.5) / 100);
    const cube = (center: Vec3) =>
      polytope([0, 1, 2, 3, 4, 5, 6, 7].map((i) => add(center, [i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1])));
    const agrees = (center: Vec3) => intersects(cube([0, 0, 0]), cube(center)) === center.every((x) => Math.abs(x) < 2);
    fc.assert(fc.property(fc.tuple(coordinate, coordinate, coordinate), agrees), { seed: 1, numRuns: 500 });
  });
});

test("an explorer's rotors hide what lies 45° to 70° above it, except straight ahead", () => {
  const drone = explorer('a', [0, 0, 0]);
  const blocked = (elevationDeg: number, azimuthDeg: number) => {
    const [up, round] = [elevationDeg, azimuthDeg].map((degrees) => (degrees * Math.PI) / 180);
    const along = normalize(add(scale([Math.cos(round), Math.sin(round), 0], Math.cos(up)), [0, 0, Math.sin(up)]));
    return hullBlocks(hexarotorOf(drone).hull, drone.camera.mountM, along, 10);
  };
  expect([-90, 0, 30, 50, 65].map((elevation) => blocked(elevation, 40))).toEqual([false, false, false, true, true]);
  expect(blocked(55, 0)).toBe(false);
});
