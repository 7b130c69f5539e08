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
