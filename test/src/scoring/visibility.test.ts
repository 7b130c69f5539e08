import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import { add, addScaled, length, lerp, subtract, vectorAt, ZERO, type Vec3 } from '../../../src/core/vector.js';
import { geometryOf } from '../../../src/geometry/geometry.js';
import { DEFAULT_CAMERA } from '../../../src/protocol/defaults.js';
import { scoreCapture } from '../../../src/scoring/capture.js';
import { cameraPose, ImageScorer } from '../../support/image-scorer.js';

/** It has a wide view and no end to its range. */
const camera = { ...DEFAULT_CAMERA, mountM: ZERO, horizontalFovDeg: 120, verticalFovDeg: 120, desiredMmPerPixel: 1e4 };

// 2,520 points are more than one call of the ray kernel takes.
test.each([
  [0, 40, 20_000],
  [9000, 40, 20_000],
  [0, 2520, 30],
])(
  '%d m from the origin, remembered blockers never change what a ray to one of %d points would say (seed 7)',
  (shiftM, count, trials) => {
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
    const all = [...Array(count).keys()];
    const positions = Float32Array.from(
      all.flatMap((i) => around(lerp(onEdge(i % 40), corner(i % 40, 2), 0.3), 0.02 * (i % 2))),
    );
    const normals = positions.map(() => random.normal());
    const scene = { triangles, points: { positions, normals } };
    const geometry = geometryOf(triangles);

    const counts = { seen: 0, hidden: 0, wrong: 0 };
    for (let trial = 0; trial < trials; trial++) {
      const target = vectorAt(positions, random.int(count));
      // Every other ray to the target passes very close to an edge, or ends there.
      const via =
        trial % 2 ? around(onEdge(random.int(centres.length)), 10 ** random.uniform(-7, -2)) : around(middle, 5);
      const position = addScaled(target, subtract(via, target), random.pick([1, 1.5, 3, 30]));
      const [x, y, z] = subtract(target, position);
      const body = { position, orientation: [0, 0, 0, 1] as const, velocity: ZERO, angularVelocity: ZERO };
      const aim = { pitchRad: Math.atan2(-z, Math.hypot(x, y)), yawRad: Math.atan2(y, x) };
      const gimbal = { ...aim, pitchRateRadPerS: 0, yawRateRadPerS: 0 };
      const lens = new ImageScorer(camera, cameraPose(body, gimbal, ZERO));
      const inView = all.filter((point) => lens.score(positions, normals, point) > 0);
      const visible = inView.filter((point) => {
        const offset = subtract(vectorAt(positions, point), position);
        const rangeM = length(offset);
        const direction: Vec3 = [offset[0] / rangeM, offset[1] / rangeM, offset[2] / rangeM];
        return Math.abs(geometry.firstHit(position, direction, rangeM + 0.025) - rangeM) <= 0.025;
      });
      const seen = scoreCapture(scene, { camera }, body, gimbal).map(({ point }) => point);
      counts.seen += visible.length;
      counts.hidden += inView.length - visible.length;
      counts.wrong += Number(seen.sort((a, b) => a - b).join() !== visible.join());
    }
    expect(counts.wrong).toBe(0);
    expect(Math.min(counts.seen, counts.hidden)).toBeGreaterThan(5000);
  },
);
