import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import { add, addScaled, length, lerp, subtract, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import { PointVisibility } from '../../../src/scoring/visibility.js';

test.each([0, 9000])(
  '%d m from the origin, remembered blockers never change what a ray would say (seed 7)',
  (shiftM) => {
    const random = new Random(7);
    const around = (center: Vec3, spreadM: number) =>
      add(center, [random.normal() * spreadM, random.normal() * spreadM, random.normal() * spreadM]);
    const middle: Vec3 = [shiftM, -shiftM, 30];
    const centres = Array.from({ length: 40 }, () => around(middle, 2));
    const triangles = Float32Array.from(
      centres.flatMap((center) => [2, 2, 0.5].flatMap((size) => around(center, size))),
    );
    const corner = (triangle: number, i: number) => vectorAt(triangles, 3 * triangle + i);
    const onEdge = (triangle: number) => lerp(corner(triangle, 0), corner(triangle, 1), random.next());
    // On their triangles, or off them by about the tolerance.
    const positions = Float32Array.from(
      centres.flatMap((_, i) => around(lerp(onEdge(i), corner(i, 2), 0.3), 0.02 * (i % 2))),
    );
    const geometry = geometryOf(triangles);
    const sight = new PointVisibility(geometry, { positions, normals: positions });

    const counts = { seen: 0, hidden: 0, wrong: 0 };
    for (let trial = 0; trial < 20_000; trial++) {
      const point = random.int(centres.length);
      const target = vectorAt(positions, point);
      // Every other ray passes very close to an edge, or ends there.
      const via =
        trial % 2 ? around(onEdge(random.int(centres.length)), 10 ** random.uniform(-7, -2)) : around(middle, 5);
      const camera = addScaled(target, subtract(via, target), random.pick([1, 1.5, 3, 30]));
      // One list is longer than a call of the kernel takes.
      const chosen = [...Array.from({ length: trial === 0 ? 2500 : 2 }, () => random.int(centres.length)), point];
      const visible = chosen.filter((each) => {
        const offset = subtract(vectorAt(positions, each), camera);
        const rangeM = length(offset);
        const direction: Vec3 = [offset[0] / rangeM, offset[1] / rangeM, offset[2] / rangeM];
        return Math.abs(geometry.firstHit(camera, direction, rangeM + 0.025) - rangeM) <= 0.025;
      });
      counts.seen += visible.length;
      counts.hidden += chosen.length - visible.length;
      counts.wrong += Number(sight.seen(camera, chosen).join() !== visible.join());
    }
    expect(counts.wrong).toBe(0);
    expect(Math.min(counts.seen, counts.hidden)).toBeGreaterThan(5000);
  },
);
