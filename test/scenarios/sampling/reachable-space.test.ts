import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MeshBuilder } from '../../../scenarios/generate/mesh-builder.js';
import { reachableSpaceOf } from '../../../scenarios/sampling/reachable-space.js';
import { lerp, type Vec3 } from '../../../src/core/vector.js';
import { block, room, site } from './shapes.js';

test('the flood never leaks into a closed solid, however it is turned (seed 1)', () => {
  const meters = (min: number, max: number) => fc.integer({ min: 10 * min, max: 10 * max }).map((dm) => dm / 10);
  const end = (x: number) => fc.tuple(meters(x, x + 10), meters(-15, 15), meters(10, 40));
  const sealed = fc.property(
    end(-15),
    end(5),
    meters(3, 12),
    fc.integer({ min: 3, max: 9 }),
    (from, to, widthM, sides) => {
      const space = reachableSpaceOf(site(new MeshBuilder().beam(from, to, widthM, sides)).triangles);
      expect([0.02, 0.5, 0.98].map((t) => space.reaches(lerp(from, to, t)))).toEqual([false, false, false]);
      expect([-0.05, 1.05].map((t) => space.reaches(lerp(from, to, t)))).toEqual([true, true]);
    },
  );
  fc.assert(sealed, { seed: 1, numRuns: 100 });
});

test('it enters by a door, but not by a crack', () => {
  const middle: Vec3 = [0, 0, 4];
  expect(reachableSpaceOf(site(room(4.5)).triangles).reaches(middle)).toBe(true);
  expect(reachableSpaceOf(site(room(1.8)).triangles).reaches(middle)).toBe(false);
});

test('a fleet that starts indoors reaches the room, and not the outside', () => {
  const space = reachableSpaceOf(site(room(0)).triangles, [[1, 1, 0.1]]);
  const places: Vec3[] = [
    [5, 5, 5],
    [11, 0, 4],
    [500, 0, 4],
  ];
  expect(places.map((place) => space.reaches(place))).toEqual([true, false, false]);
});

test('a site of kilometres gets coarser cells, and an empty one is all air', () => {
  const space = reachableSpaceOf(site(block([4000, 4000, 300])).triangles);
  expect([space.reaches([0, 0, 295]), space.reaches([0, 0, 305])]).toEqual([false, true]);
  expect(reachableSpaceOf(new Float32Array(0)).reaches([0, 0, 1])).toBe(true);
});
