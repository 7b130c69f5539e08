import { expect, test } from 'vitest';
import { MeshBuilder } from '../../../scenarios/generate/mesh-builder.js';
import { sampleInterestPoints, type PointSampling } from '../../../scenarios/sampling/interest-points.js';
import { Random } from '../../../src/core/random.js';
import { dot, subtract, vectorAt } from '../../../src/core/vector.js';
import { block, room, site } from './shapes.js';

function sample(where: Pick<PointSampling, 'triangles' | 'boxes'>, options: Partial<PointSampling> = {}) {
  const { positions, normals } = sampleInterestPoints({ ...where, count: 1000, random: new Random(1), ...options });
  return Array.from({ length: positions.length / 3 }, (_, i) => ({
    at: vectorAt(positions, i),
    normal: vectorAt(normals, i),
  }));
}

test('each face gets points by its area, with normals that face out', () => {
  const points = sample(site(block([30, 10, 10])));
  const onFaces = [0, 1, 2].map((axis) => points.filter(({ normal }) => Math.abs(normal[axis]) > 0.9).length);
  [200, 600, 300].forEach((areaM2, axis) => expect(onFaces[axis] / 1000).toBeCloseTo(areaM2 / 1100, 2));
  expect(points.every(({ at, normal }) => dot(subtract(at, [0, 0, 5]), normal) > 0)).toBe(true);
});

test('no point is inside a solid or deep in a crack', () => {
  const halves = [-5.1, 5.1].map((x) => block([10, 10, 10]).place(x, 0));
  const points = sample(site(...halves, new MeshBuilder().block([5, 0, 2], [6, 6, 6])));
  expect(points).toHaveLength(1000);
  expect(points.filter(({ at }) => Math.abs(at[0]) < 10 && Math.abs(at[1]) < 4 && at[2] < 9)).toEqual([]);
});

test('a box that cuts a face keeps the points inside it', () => {
  const points = sample({ ...site(block([40, 10, 10])), boxes: site(block([4, 10, 10])).boxes });
  expect(points).toHaveLength(1000);
  expect(Math.max(...points.map(({ at }) => Math.abs(at[0])))).toBeCloseTo(3, 1);
});

test('clusters leave most of the surface bare', () => {
  const patches = (layout: 'even' | 'clustered') =>
    new Set(sample(site(block([29, 29, 29])), { layout }).map(({ at }) => at.map((m) => Math.floor(m / 2)).join()))
      .size;
  expect(patches('clustered')).toBeLessThan(0.55 * patches('even'));
});

test('what is shut away gives no points, unless the fleet starts in there', () => {
  const pillar = block([2, 2, 4]);
  const shut = { ...site(room(0), pillar), boxes: site(pillar).boxes };
  expect(sample(shut)).toEqual([]);
  expect(sample(shut, { layout: 'clustered' })).toEqual([]);
  expect(sample(shut, { starts: [[5, 5, 0.1]], count: 50 })).toHaveLength(50);
});
