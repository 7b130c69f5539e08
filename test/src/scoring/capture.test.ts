import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import { dot, length, subtract, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import { quaternionOf } from '../../../src/flight/attitude.js';
import { DEFAULT_CAMERA } from '../../../src/protocol/defaults.js';
import { blurOnsetRadPerS, sharpDepthM } from '../../../src/protocol/optics.js';
import { cameraView, type BodyState } from '../../../src/scoring/camera-view.js';
import { scoreCapture } from '../../../src/scoring/capture.js';
import { PointTree } from '../../../src/scoring/point-tree.js';
import { block, sceneOf } from '../../support/missions.js';

const LEVEL = { pitchRad: 0, yawRad: 0, pitchRateRadPerS: 0, yawRateRadPerS: 0 };
const still = (position: Vec3): BodyState => ({
  position,
  orientation: [0, 0, 0, 1],
  velocity: [0, 0, 0],
  angularVelocity: [0, 0, 0],
});
/** The body whose camera is level with (0, 0, 5), that far in front of it. */
const facing = (depthM: number) => still([-depthM - 0.2, 0, 5.3]);

function scores(body: BodyState, { x = 0, normalX = -1, gimbal = LEVEL, best = 0 } = {}) {
  const scene = sceneOf({ fleet: [], triangles: block([0, -9, 0], [1, 9, 9]), points: [[x, 0, 5, normalX, 0, 0]] });
  return scoreCapture(scene, DEFAULT_CAMERA, body, gimbal, Float32Array.of(best)).map(({ score }) => score);
}

test('resolution falls with depth beyond the sharp depth, up to the range', () => {
  const sharpM = sharpDepthM(DEFAULT_CAMERA);
  expect(scores(facing(sharpM - 0.01))).toEqual([1]);
  expect(scores(facing(2 * sharpM))).toEqual([0.5]);
  expect(scores(facing(15.49))).toHaveLength(1);
  expect(scores(facing(15.51))).toEqual([]);
});

test('blur comes from sliding, turning and the gimbal, and under 0.2 nothing is detected', () => {
  const onset = blurOnsetRadPerS(DEFAULT_CAMERA);
  expect(scores({ ...facing(4), velocity: [0, 4 * 2 * onset, 0] })[0]).toBeCloseTo(0.5, 6);
  expect(scores(facing(4), { gimbal: { ...LEVEL, pitchRateRadPerS: 4 * onset } })[0]).toBeCloseTo(0.25, 6);
  expect(scores(facing(4), { gimbal: { ...LEVEL, yawRateRadPerS: 5.1 * onset } })).toEqual([]);
  const turning = { ...facing(4), angularVelocity: [0, 0, 1] as const };
  expect(scores(turning, { gimbal: { ...LEVEL, yawRateRadPerS: -1 } })).toEqual([1]);
});

test('a point must be within 2.5 cm of the first surface, whichever way its normal faces', () => {
  expect([-0.03, -0.02, 0.02, 0.03, 1].map((x) => scores(facing(4), { x }).length)).toEqual([0, 1, 1, 0, 0]);
  expect(scores(facing(4), { normalX: 1 })).toEqual([1]);
  expect(scores(facing(4), { normalX: 0 })).toEqual([]);
});

test('only a score that beats the best so far is reported', () => {
  const [score] = scores(facing(10));
  expect([score - 1e-6, score].map((best) => scores(facing(10), { best }))).toEqual([[score], []]);
});

test('the point tree finds what a plain search does (seed 4)', () => {
  let total = 0;
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(0, 1, 40, 1500), (seed, count) => {
      const random = new Random(seed);
      // Whole coordinates give many points that coincide.
      const positions = Float32Array.from({ length: 3 * count }, () => random.int(seed % 2 ? 30 : 3));
      const position: Vec3 = [random.uniform(-5, 20), random.uniform(-5, 20), random.uniform(-5, 20)];
      const body = { ...still(position), orientation: quaternionOf(0.3, -0.2, random.uniform(-3, 3)) };
      const view = cameraView(body, { ...LEVEL, pitchRad: random.uniform(-1.4, 1.4) }, DEFAULT_CAMERA.mountM);
      const tree = new PointTree(positions);
      const found = tree.found.subarray(0, tree.search(view, { rangeM: 15, tanHalfWidth: 2, tanHalfHeight: 0.6 }));
      const expected = [...Array(count).keys()].filter((point) => {
        const offset = subtract(vectorAt(positions, point), view.origin);
        const [depth, left, up] = [view.forward, view.left, view.up].map((axis) => dot(offset, axis));
        return length(offset) <= 15 && Math.abs(left) <= 2 * depth && Math.abs(up) <= 0.6 * depth;
      });
      expect([...found.sort()]).toEqual(expected);
      total += expected.length;
    }),
    { seed: 4, numRuns: 100 },
  );
  expect(total).toBeGreaterThan(500);
});
