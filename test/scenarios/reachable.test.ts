import { expect, test } from 'vitest';
import { generatedScenario } from '../../scenarios/generate/built-in.js';
import { importWorkspace } from '../../scenarios/caric/import.js';
import { MeshBuilder } from '../../scenarios/generate/mesh-builder.js';
import { estimateReachable, reachableQ } from '../../scenarios/sampling/reachable-q.js';
import { defaultDrone } from '../../src/protocol/defaults.js';
import { describeShared, sharedPath } from '../support/shared.js';
import { block, room, site } from './sampling/shapes.js';

const base = generatedScenario({ size: 'tiny', points: 1 }).scene(0);
const drone = (desiredMmPerPixel: number) =>
  defaultDrone(`lens ${desiredMmPerPixel}`, 'photographer', [40, 0, 0.1], { desiredMmPerPixel });

/** Each point is x, y, z and then its normal. */
const sceneWith = (meshes: MeshBuilder[], points: number[][], fleet = [drone(2)]) => ({
  ...base,
  ...site(...meshes),
  fleet,
  points: {
    positions: Float32Array.from(points.flatMap((point) => point.slice(0, 3))),
    normals: Float32Array.from(points.flatMap((point) => point.slice(3))),
  },
});

test('only points on a surface that faces the open air count, whichever way their normals point', () => {
  const scene = sceneWith(
    [block([20, 20, 20]), block([4, 4, 4])],
    [
      [10, 0, 5, 1, 0, 0],
      [10, 1, 5, -3, 0, 0],
      [2, 0, 2, 1, 0, 0],
      [12, 0, 5, 1, 0, 0],
    ],
  );
  expect(estimateReachable(scene)).toEqual({ q: 2, points: 2, scores: Float32Array.of(1, 1, 0, 0) });
  expect(estimateReachable(scene)).toBe(estimateReachable(scene));
});

test('a point that can be seen only from afar scores what the best camera resolves there', () => {
  // The floor of a shaft, 6 m deep and too narrow to enter.
  const walls = [0, 1, 2, 3].map((i) =>
    new MeshBuilder().block([2.2, 0, 0], [4, 8.4, 7]).place(0, 0, (i * Math.PI) / 2),
  );
  const q = (...fleet: number[]) =>
    reachableQ(sceneWith([...walls, block([1, 1, 1])], [[0, 0, 1, 0, 0, 1]], fleet.map(drone)));
  // At 1 mm per pixel the camera is sharp to 3.68 m, and it cannot come nearer than 6.65 m.
  expect(q(1)).toBeGreaterThan(0.9 * (3.68 / 6.65));
  expect(q(1)).toBeLessThan(3.68 / 6.6);
  expect(q(1, 2)).toBe(1);
});

test.each([0, 0.2, 0.5, Math.PI / 4])(
  'a door of 3 m lets the fleet in and one of 1.8 m does not, at %f rad',
  (yawRad) => {
    // On the inside of the wall that has the door, so that no camera outside sees it.
    const point = [9.9 * Math.cos(yawRad) - 8 * Math.sin(yawRad), 9.9 * Math.sin(yawRad) + 8 * Math.cos(yawRad), 4];
    const normal = [-Math.cos(yawRad), -Math.sin(yawRad), 0];
    const q = (doorM: number) => reachableQ(sceneWith([room(doorM).place(0, 0, yawRad)], [[...point, ...normal]]));
    expect([q(3), q(1.8)]).toEqual([1, 0]);
  },
);

describeShared('the official scenes', () => {
  test.each([
    ['mbs', 5190],
    ['crane', 4310],
  ])('%s is within a tenth of an independent estimate, %d', async (name, expected) => {
    const { scene } = await importWorkspace(sharedPath('caric-cdc2023'), {
      scene: name,
      physics: 'ideal',
      skipMissingMeshes: true,
    });
    expect(Math.abs(reachableQ(scene) / expected - 1)).toBeLessThan(0.1);
  });
});
