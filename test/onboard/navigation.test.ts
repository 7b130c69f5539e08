import { expect, test } from 'vitest';
import { distance, type Vec3 } from '../../src/core/vector.js';
import { ClearanceChecker } from '../../onboard/control/clearance.js';
import { Navigator } from '../../onboard/autopilot/navigator.js';
import { PathPlanner } from '../../onboard/control/path-search.js';
import { block, explorer, photographer, type SceneParts } from '../support/missions.js';
import { runNodes, standardMission, type Program } from '../support/onboard.js';
import { briefingOf, chart, uprightBox, wallVoxels } from '../support/planners.js';
import { worldOf } from './probes.js';

/** Flies each drone to its goal, and returns how far from it each one ended. */
function travel(parts: SceneParts, goals: Record<string, Vec3>, seconds: number) {
  const mission = standardMission(parts);
  const program = (name: string): Program => {
    const world = worldOf(mission.briefing(name));
    const navigator = new Navigator(world.airspace);
    return (percept) => {
      expect(percept.commandRejected).toBe(false);
      world.update(percept);
      navigator.observe(percept);
      const due = navigator.state !== 'flying' && percept.timeS > 4 && distance(navigator.position, goals[name]) > 0.6;
      const path = due ? navigator.plan(goals[name], { optimistic: world.spec.lidar !== null }) : null;
      if (path) navigator.follow(path);
      return { flight: navigator.command(), messages: world.outgoing(goals[name]) };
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

test('a photographer backs out the way that it came, when its map has closed behind it', () => {
  const briefing = briefingOf([photographer('p', [-12, 0, 0.1])], [uprightBox([0, 0, 5], [30, 20, 10])]);
  const { airspace } = worldOf(briefing);
  // Known space is a corridor along x. A wall across it leaves a gap that no explorer has probed.
  const wall = wallVoxels(0, 12, 14).filter(([, y, z]) => Math.abs(y - 0.5) > 1.1 || z > 5);
  chart(airspace, wall, ([x, y, z]) => Math.abs(x) < 16 && Math.abs(y) < 8 && z < 10);
  const clearance = new ClearanceChecker(airspace);
  const planner = new PathPlanner(clearance);
  const trail = Array.from({ length: 21 }, (_, i): Vec3 => [i - 10, 0.5, 3]);
  const limits = { maxNodes: 4000, optimistic: false };
  expect(planner.plan([10, 0.5, 3], [-10, -3, 5], limits)?.complete).toBe(false);

  for (const place of trail) planner.extendTrail(place);
  const path = planner.plan([10, 0.5, 3], [-10, -3, 5], limits)!;
  expect([path.complete, path.waypoints.at(-1)]).toEqual([true, [-10, -3, 5]]);
  const legs = path.waypoints.map((to, i) => clearance.isTightSegment(path.waypoints[i - 1] ?? [10, 0.5, 3], to));
  expect(legs).not.toContain(false);
});
