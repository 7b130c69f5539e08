import { expect, test } from 'vitest';
import { distance, type Vec3 } from '../../src/core/vector.js';
import { Navigator } from '../../onboard/navigation/navigator.js';
import { WorldModel } from '../../onboard/world-model.js';
import { block, explorer, photographer, type SceneParts } from '../support/missions.js';
import { runNodes, standardMission, type Program } from '../support/onboard.js';

/** Flies each drone to its goal, and returns how far from it each one ended. */
function travel(parts: SceneParts, goals: Record<string, Vec3>, seconds: number) {
  const mission = standardMission(parts);
  const program = (name: string): Program => {
    const world = new WorldModel(mission.briefing(name));
    const navigator = new Navigator(mission.briefing(name), world.airspace);
    return (percept) => {
      expect(percept.commandRejected).toBe(false);
      world.update(percept);
      navigator.observe(percept);
      const due = navigator.state !== 'flying' && percept.timeS > 4 && distance(navigator.position, goals[name]) > 0.6;
      const path = due ? navigator.plan(goals[name], { optimistic: world.spec.lidar !== null }) : null;
      if (path) navigator.follow(path);
      return { flight: navigator.command(), messages: world.outgoing(percept, goals[name]) };
    };
  };
  runNodes(mission, seconds, Object.fromEntries(parts.fleet.map(({ name }) => [name, program(name)])));
  expect(mission.crashes).toEqual([]);
  return mission.status().map(({ name, odometry }) => distance(odometry.position, goals[name]));
}

test('an explorer finds its way round a wall that hides its goal', () => {
  const parts = { fleet: [explorer('a', [-8, 0, 0.1])], triangles: block([0, -12, 0], [1, 12, 25]) };
  expect(travel(parts, { a: [8, 0, 4] }, 30)[0]).toBeLessThan(1);
});

test('a photographer goes round a 10 cm pole on the map that an explorer sent', () => {
  const fleet = [explorer('a', [0, 7, 0.1]), photographer('b', [-12, 0, 0.1])];
  const left = travel(
    { fleet, triangles: block([-0.05, -0.05, 0], [0.05, 0.05, 20]) },
    { a: [0, 7, 4], b: [12, 0, 1] },
    20,
  );
  expect(Math.max(...left)).toBeLessThan(1);
});

test('a photographer with no map stays where it took off', () => {
  expect(travel({ fleet: [photographer('b', [0, 0, 0.1])] }, { b: [10, 0, 1] }, 8)[0]).toBeCloseTo(10, 1);
});

test('drones that swap places head-on pass each other', () => {
  const fleet = [
    explorer('a', [-12, 0, 0.1]),
    explorer('b', [12, 0, 0.1]),
    photographer('c', [0, -12, 0.1]),
    photographer('d', [0, 12, 0.1]),
  ];
  const left = travel({ fleet }, { a: [12, 0, 1], b: [-12, 0, 1], c: [0, 12, 1], d: [0, -12, 1] }, 20);
  expect(Math.max(...left)).toBeLessThan(1);
});

test('explorers leave starts 1 m apart under a roof 3 m high', () => {
  const fleet = [explorer('a', [0, 0, 0.1]), explorer('b', [1, 0, 0.1])];
  const left = travel({ fleet, triangles: block([-6, -6, 3], [6, 6, 3.3]) }, { a: [-12, 0, 9], b: [12, 0, 9] }, 25);
  expect(Math.max(...left)).toBeLessThan(1);
});

test('a drone leaves a start on a platform', () => {
  const parts = { fleet: [explorer('a', [0, 0, 4.1])], triangles: block([-4, -4, 0], [4, 4, 4]) };
  expect(travel(parts, { a: [12, 0, 8] }, 20)[0]).toBeLessThan(1);
});
