import { expect, test } from 'vitest';
import { Mapper } from '../../onboard/index.js';
import type { Percept } from '../../src/protocol/percept.js';
import { block, explorer } from '../support/missions.js';
import { runNodes, standardMission } from '../support/onboard.js';

test("a user's program reads the map by position", () => {
  const mission = standardMission({ fleet: [explorer('a', [0, 0, 5])], triangles: block([5.5, -15, 0], [9, 15, 18]) });
  const mapper = new Mapper(mission.briefing('a'));
  const hover = (percept: Percept) => {
    mapper.update(percept);
    return {};
  };
  runNodes(mission, 4, { a: hover });
  const { map } = mapper;
  const ahead = [3.5, 5.5, 7.5, 1e4].map((x) => map.occupancyAt([x, 0.5, 5.5]));
  expect(ahead).toEqual(['free', 'occupied', 'unknown', 'unknown']);
  expect(map.occupancyAt([1e4, 0, -0.1])).toBe('occupied');
  expect([0.5, 14.5].map((y) => map.isInspected([5.5, y, 4.5]))).toEqual([true, false]);
  expect(map.cellM).toBe(1);
  for (const axis of [0, 1, 2]) {
    expect(map.bounds.min[axis]).toBeLessThan(0);
    expect(map.bounds.max[axis]).toBeGreaterThan(5);
  }
});

test.each([-1, 1])('a wall on a face of the grid fills only the voxels behind it, on side %i', (side) => {
  const heights = [3.5, 4.5, 5.5, 6.5];
  const mission = standardMission({
    fleet: [{ ...explorer('a', [12.3 * side, 0, 5]), startYawRad: side > 0 ? Math.PI : 0 }],
    triangles: block([-8, -15, 0], [8, 15, 18]),
    points: heights.map((z) => [8 * side, 0.5, z, side, 0, 0]),
  });
  const mapper = new Mapper(mission.briefing('a'));
  const hover = (percept: Percept) => {
    mapper.update(percept);
    return {};
  };
  runNodes(mission, 4, { a: hover });
  expect(mission.scoreboard.captured.total).toBeGreaterThan(0);
  const layer = (x: number) =>
    new Set([-1.5, -0.5, 0.5, 1.5].flatMap((y) => heights.map((z) => mapper.map.occupancyAt([x * side, y, z]))));
  expect([layer(7.5), layer(8.5)]).toEqual([new Set(['occupied']), new Set(['free'])]);
});
