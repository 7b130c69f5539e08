import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import { quaternionOf } from '../../../src/core/rotation.js';
import { add, type Vec3 } from '../../../src/core/vector.js';
import { SHORTLIST_ITEM_BYTES, SHORTLIST_START } from '../../../src/geometry/kernel/shortlist-layout.js';
import type { InterestPoints } from '../../../src/mission/scene.js';
import { DEFAULT_CAMERA } from '../../../src/protocol/defaults.js';
import { blurOnsetRadPerS, sharpDepthM } from '../../../src/protocol/optics.js';
import { scoreCapture, type BodyState } from '../../../src/scoring/capture.js';
import { pointCache, pointTreeOf } from '../../../src/scoring/visibility.js';
import { cameraPose, ImageScorer } from '../../support/image-scorer.js';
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
  return scoreCapture(scene, { camera: DEFAULT_CAMERA }, body, gimbal, Float32Array.of(best)).map(({ score }) => score);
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

/** Each point that frustum culling let through in the last capture, and the score that it cannot exceed. */
function lastShortlist(points: InterestPoints) {
  const { exports, memory } = pointCache().kernel;
  const address = pointTreeOf(points).address();
  const block = new DataView(memory.buffer, address);
  return Array.from({ length: exports.shortlist(address) }, (_, i) => {
    const at = block.getUint32(SHORTLIST_START, true) + i * SHORTLIST_ITEM_BYTES;
    return { point: block.getUint32(at, true), bound: block.getFloat32(at + 4, true) };
  });
}

test('the shortlist has every point that would improve, and few others (seed 4)', () => {
  const counts = { listed: 0, needed: 0, missed: 0 };
  const triangles = new Float32Array();
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(0, 1, 16, 17, 65, 3000), fc.constantFrom(0, 9000), (seed, count, farM) => {
      const random = new Random(seed);
      const any = (size: number): Vec3 => [size * random.normal(), size * random.normal(), size * random.normal()];
      const spreadM = random.pick([0.1, 3, 10]);
      // Rounding gives points that coincide.
      const positions = Float32Array.from({ length: 3 * count }, () => farM + (spreadM * random.int(40)) / 10);
      const normals = positions.map(() => random.normal());
      const points = { positions, normals };
      const camera = {
        ...DEFAULT_CAMERA,
        horizontalFovDeg: random.pick([20, 80, 170]),
        exposureS: random.pick([1e-3, 0.02]),
      };
      for (let shot = 0; shot < 10; shot++) {
        const position = add(any(spreadM), [farM + 2 * spreadM, farM + 2 * spreadM, farM + 2 * spreadM]);
        const pace = random.pick([0, 0.1, 1]);
        const body = {
          position,
          orientation: quaternionOf(...any(0.6)),
          velocity: any(2 * pace),
          angularVelocity: any(pace / 2),
        };
        const gimbal = { ...LEVEL, pitchRad: random.normal() };
        const lens = new ImageScorer(camera, cameraPose(body, gimbal, camera.mountM));
        const exact = Float32Array.from({ length: count }, (_, point) => lens.score(positions, normals, point));
        // The hardest case: a best score that is barely lower.
        const best = exact.map((score, point) => (point % 2 ? score * (1 - 1e-7) : 0));
        scoreCapture({ triangles, points }, { camera }, body, gimbal);
        const listed = new Set(lastShortlist(points).flatMap(({ point, bound }) => (bound > best[point] ? point : [])));
        const needed = [...exact.keys()].filter((point) => exact[point] > best[point]);
        counts.listed += listed.size;
        counts.needed += needed.length;
        counts.missed += needed.filter((point) => !listed.has(point)).length;
      }
    }),
    { seed: 4, numRuns: 100 },
  );
  expect(counts.missed).toBe(0);
  expect(counts.needed).toBeGreaterThan(5000);
  expect(counts.listed).toBeLessThan(1.2 * counts.needed);
});
