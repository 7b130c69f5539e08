import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { Random } from '../../../src/core/random.js';
import { addScaled, distance, lerp, normalize, subtract, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import { Geometry, geometryOf } from '../../../src/geometry/geometry.js';
import { anyDirection, ball, soup, wall } from './reference.js';

const EAST: Vec3 = [1, 0, 0];
const DOWN: Vec3 = [0, 0, -1];

function fan(geometry: Geometry, origin: Vec3, directions: Vec3[], maxM: number) {
  const ranges = new Float32Array(directions.length);
  geometry.castFan(origin, Float32Array.from(directions.flat()), directions.length, maxM, ranges);
  return [...ranges];
}

/** The range of one ray, which the single cast and the fan must agree on. */
function range(geometry: Geometry, origin: Vec3, direction: Vec3, maxM = Infinity) {
  const rangeM = geometry.firstHit(origin, direction, maxM);
  expect(fan(geometry, origin, [direction], maxM)).toEqual([Math.fround(rangeM)]);
  return rangeM;
}

describe('rays', () => {
  const geometry = new Geometry(wall(0));

  test('hit both sides, up to and including the range', () => {
    expect(range(geometry, [-3, 1, 2], EAST, 3)).toBe(3);
    expect(range(geometry, [3, 1, 2], [-1, 0, 0])).toBe(3);
    expect(range(geometry, [-3, 1, 2], EAST, 2.999)).toBe(Infinity);
    expect(range(geometry, [3, 1, 2], EAST)).toBe(Infinity);
    expect(range(geometry, [0, 1, 2], EAST, 0)).toBe(0);
    expect(range(geometry, [0, 1, 2], EAST, -1)).toBe(Infinity);
  });

  test('hit edges and corners from the planes of the box, and pass along the face', () => {
    for (const y of [-5, 0, 5]) for (const z of [0, 5, 10]) expect(range(geometry, [-2, y, z], EAST)).toBe(2);
    expect(range(geometry, [-2, 5.00001, 5], EAST)).toBe(Infinity);
    expect(range(geometry, [0, -9, 5], [0, 1, 0])).toBe(Infinity);
  });

  test('stop at the ground from either side, even with no triangles', () => {
    const empty = new Geometry(new Float32Array());
    expect(range(empty, [1, 2, 3], DOWN)).toBe(3);
    expect(range(empty, [1, 2, 3], DOWN, 2)).toBe(Infinity);
    expect(range(empty, [1, 2, -3], [0, 0, 1])).toBe(3);
    expect(range(empty, [1, 2, 0], DOWN)).toBe(0);
    expect(range(empty, [1, 2, 0], [0, 0, 1])).toBe(Infinity);
    expect(range(empty, [1, 2, 0], EAST)).toBe(Infinity);
    expect(empty.segmentClear([0, 0, 1], [5, 0, -1])).toBe(false);
    expect(empty.anySegmentClear([0, 0, 1], [5, 0, -1, 5, 0, 1], 0)).toBe(true);
    expect(empty.distanceToSurface([0, 0, 1], Infinity)).toBe(Infinity);
    expect(empty.sweepSphere([0, 0, 1], [0, 0, -1], 1)).toBe(false);
  });

  test('ignore the gap at the end of a segment, and only that end', () => {
    expect(geometry.segmentClear([-3, 0, 2], [0.05, 0, 2], 0.1)).toBe(true);
    expect(geometry.segmentClear([0.05, 0, 2], [-3, 0, 2], 0.1)).toBe(false);
    expect(geometry.segmentClear([0, 0, 2], [0, 0, 2])).toBe(true);
    expect(geometry.anySegmentClear([], [1, 1, 1], 0)).toBe(false);
  });

  test.each<Vec3>([
    [0, 0, 30],
    [9000, -7000, 200],
  ])('never leak from a closed mesh at %d, %d, %d', (...center) => {
    const random = new Random(2);
    const triangles = ball(random, center, 20, 24);
    const closed = new Geometry(triangles);
    const targets = Array.from({ length: triangles.length / 3 }, (_, i) => {
      const [vertex, next] = [vectorAt(triangles, i), vectorAt(triangles, i % 3 === 2 ? i - 2 : i + 1)];
      return [vertex, lerp(vertex, next, random.next())];
    }).flat();
    for (const origin of [center, addScaled(center, anyDirection(random), 9)]) {
      const directions = targets.map((target) => normalize(subtract(target, origin)));
      const ranges = fan(closed, origin, directions, 100);
      const leaks = targets.filter((target, i) =>
        [ranges[i], closed.firstHit(origin, directions[i], 100)].some(
          (m) => !(Math.abs(m - distance(origin, target)) < 1e-4),
        ),
      );
      expect(leaks).toEqual([]);
    }
  });

  test('measure a needle 100 m long to a tenth of a millimetre', () => {
    const needle = Float32Array.of(0, 0, 1, 60, 60, 61, 60, 60.01, 61);
    const target = lerp(vectorAt(needle, 0), lerp(vectorAt(needle, 1), vectorAt(needle, 2), 0.5), 0.5);
    const direction = normalize([0.9, 0.3, -0.1]);
    expect(range(new Geometry(needle), addScaled(target, direction, -10), direction)).toBeCloseTo(10, 4);
  });

  test('give the same bits in any order and any batch', () => {
    const random = new Random(3);
    const loose = new Geometry(soup(random, 2000));
    const directions = Array.from({ length: 2500 }, () => anyDirection(random));
    const ranges = fan(loose, [10, 10, 10], directions, 50);
    expect(fan(loose, [10, 10, 10], directions.toReversed(), 50).toReversed()).toEqual(ranges);
    expect(directions.map((direction) => fan(loose, [10, 10, 10], [direction], 50)[0])).toEqual(ranges);
  });
});

describe('spheres', () => {
  test('cannot jump through a wall, and touch it when at rest', () => {
    const geometry = new Geometry(wall(0));
    expect(geometry.sweepSphere([-40, 2, 3], [40, 2, 3], 0.01)).toBe(true);
    expect(geometry.sweepSphere([0.3, 2, 3], [0.3, 2, 3], 0.31)).toBe(true);
    expect(geometry.sweepSphere([0.3, 2, 3], [0.3, 2, 3], 0.29)).toBe(false);
    expect(geometry.sweepSphere([0.3, -20, 3], [0.3, 20, 3], 0.31)).toBe(true);
    expect(geometry.sweepSphere([0.3, -20, 3], [0.3, 20, 3], 0.29)).toBe(false);
  });

  test.each([
    [0.05, Infinity],
    [0.0625, 0.9375],
  ])('a plate at %d m stops rays, and is %d m from a point at 1 m', (z, distanceM) => {
    const plate = new Geometry(Float32Array.of(-9, -9, z, 9, -9, z, 0, 9, z));
    expect(plate.firstHit([0, 0, 1], DOWN, 5)).toBeCloseTo(1 - z, 6);
    expect(plate.distanceToSurface([0, 0, 1], 5)).toBe(distanceM);
    expect(plate.sweepSphere([0, 0, 1], [0, 0, 0.1], 0.3)).toBe(distanceM < 1);
  });

  test('touch triangles that have no area', () => {
    const geometry = new Geometry(Float32Array.of(0, 0, 5, 0, 0, 5, 0, 0, 5, 10, 0, 1, 10, 0, 9, 10, 0, 9));
    expect(geometry.distanceToSurface([3, 4, 5], 9)).toBe(5);
    expect(geometry.distanceToSurface([10, 2, 5], 9)).toBe(2);
    expect(geometry.sweepSphere([5, 1, 5], [15, 1, 5], 1.01)).toBe(true);
    expect(range(geometry, [-1, 0, 5], EAST)).toBe(Infinity);
  });
});

describe('awkward input', () => {
  test('70,000 copies of one triangle hide no other', () => {
    const triangles = new Float32Array(9 * 70_000);
    for (let i = 0; i < triangles.length; i += 9) triangles.set([0, -1, 1, 0, 1, 1, 0, 1, 3], i);
    triangles.set([0, -1, 1, 0, -1, 3, 0, 1, 3], triangles.length - 9);
    expect(range(new Geometry(triangles), [-2, -0.5, 2.5], EAST)).toBe(2);
  });

  test('a tree as deep as it can be is searched to the bottom', () => {
    const sizes = Array.from({ length: 600 }, (_, i) => Math.fround(1e7 * 0.85 ** i));
    const geometry = new Geometry(Float32Array.from(sizes.flatMap((s) => [s, -s, -s, s, s, -s, s, 0, 3 * s])));
    for (const [i, size] of sizes.slice(0, 200).entries()) {
      expect(range(geometry, [0.9 * size, 0, 0], EAST) / size, `triangle ${i}`).toBeCloseTo(0.1, 5);
    }
    expect(fan(geometry, [-1, 0, 0], Array<Vec3>(1024).fill(EAST), Infinity)).toEqual(Array(1024).fill(1));
  });

  test('queries of NaN and Infinity end, and leave later ones unharmed', () => {
    const geometry = new Geometry(soup(new Random(4), 101));
    const before = geometry.distanceToSurface([5, 5, 5], 50);
    for (const bad of [NaN, -NaN, Infinity, -Infinity]) {
      const vector: Vec3 = [bad, bad, bad];
      geometry.firstHit(vector, vector, bad);
      fan(geometry, vector, [vector, EAST], bad);
      geometry.anySegmentClear(vector, [1, 1, 1], 0);
      geometry.sweepSphere(vector, [1, 1, 1], bad);
      expect(geometry.distanceToSurface(vector, 5)).toBe(Infinity);
    }
    expect(geometry.distanceToSurface([5, 5, 5], 50)).toBe(before);
  });

  test('bad meshes and oversized batches are refused', () => {
    expect(() => geometryOf(new Float32Array(10))).toThrow(InputError);
    expect(() => geometryOf(wall(0).fill(NaN, 12, 13))).toThrow('Triangle 1 has the coordinate NaN');
    const geometry = geometryOf(wall(0));
    expect(() => geometry.castFan(EAST, new Float32Array(3), 2, 1, new Float32Array(2))).toThrow(RangeError);
    expect(() => geometry.anySegmentClear(new Float64Array(27), EAST, 0)).toThrow(RangeError);
  });
});
