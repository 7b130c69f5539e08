import { expect, test } from 'vitest';
import { placeStarts } from '../../../scenarios/sampling/starts.js';
import { Random } from '../../../src/core/random.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import { block, site } from './shapes.js';

const seeds = [0, 1, 2, 3, 4];

test.each([
  ['a building', 30],
  ['a slab', 0.3],
])('a full fleet stands clear of %s that fills the box', (_, heightM) => {
  for (const seed of seeds) {
    const { station, starts } = placeStarts({
      ...site(block([200, 200, heightM])),
      count: 32,
      random: new Random(seed),
    });
    expect(starts).toHaveLength(32);
    expect(Math.min(...[station, ...starts].map(([x, y]) => Math.max(Math.abs(x), Math.abs(y))))).toBeGreaterThan(101);
  }
});

test('the station sees a fleet that starts together, and little of a scattered one', () => {
  const where = site(block([30, 30, 10]));
  const seen = (layout: 'together' | 'scattered') =>
    seeds.flatMap((seed) => {
      const { station, starts } = placeStarts({ ...where, count: 4, layout, random: new Random(seed) });
      return starts.filter((start) => geometryOf(where.triangles).segmentClear(station, start));
    }).length;
  expect(seen('together')).toBe(20);
  expect(seen('scattered')).toBeLessThan(3);
});
