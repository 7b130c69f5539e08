import { expect, test } from 'vitest';
import { SERVO_TO_LIDAR_M } from '../../../bridges/ros/conversions.js';
import { keyframeOf, scanOf, type ScanSource } from '../../../bridges/ros/fly/scans.js';
import { compose, quaternionOf, rotate } from '../../../src/core/rotation.js';
import { addScaled, subtract, vectorAt, type Vec3 } from '../../../src/core/vector.js';
import { DEFAULT_LIDAR as spec } from '../../../src/protocol/defaults.js';
import type { Scan } from '../../../src/protocol/percept.js';
import type { Profile } from '../../../src/protocol/specs.js';
import { block } from '../../support/missions.js';
import { heldLidar } from '../../support/sensors.js';

const wall = Float32Array.from(block([4, -9, 0], [5, 9, 10]));

/** A true scan beside a wall, and what the official topics keep of it. */
function scanAt(position: Vec3, tick: number, profile: Profile = 'full') {
  const pose = { position, orientation: quaternionOf(0.1, -0.05, 0.7) };
  const truth = heldLidar(wall, profile, 'gazebo')(pose, tick).scan;
  const returns = [...truth.rangesM].flatMap((rangeM, ray) =>
    rangeM > 0 && rangeM < Infinity ? addScaled(truth.origin, vectorAt(truth.directions, ray), rangeM) : [],
  );
  const orientation = compose(pose.orientation, quaternionOf(truth.servoRollRad, 0, 0));
  const servo = { position: subtract(truth.origin, rotate(orientation, SERVO_TO_LIDAR_M)), orientation };
  const source: ScanSource = { spec, profile, servo, bodyOrientation: pose.orientation, drones: [] };
  return { truth, pose, source, points: Float32Array.from(returns) };
}

const largestGap = (a: Float32Array, b: Float32Array) =>
  a.reduce((most, value, i) => Math.max(most, value === b[i] ? 0 : Math.abs(value - b[i])), 0);

test.each([
  ['full', 0],
  ['full', 17],
  ['standard', 3],
  ['fast', 55],
] as const)('the %s scan of tick %i comes back from its returns, misses included', (profile, tick) => {
  const { truth, points, source } = scanAt([0, 0, 5], tick, profile);
  const scan = scanOf(points, source)!;
  expect(truth.rangesM).toContain(Infinity);
  expect(scan.azimuthIndices).toEqual(truth.azimuthIndices);
  expect(scan.servoRollRad).toBeCloseTo(truth.servoRollRad, 9);
  const unblocked = ({ rangesM }: Scan) => rangesM.filter((_, ray) => scan.blocked[ray] === 0);
  expect(largestGap(unblocked(scan), unblocked(truth))).toBeLessThan(1e-4);
  // The shadow is taken a little wider than it is, and never covers a return.
  expect(scan.blocked.filter((blocked, ray) => truth.blocked[ray] > blocked)).toHaveLength(0);
  expect(scan.rangesM.filter((rangeM, ray) => scan.blocked[ray] === 1 && rangeM !== 0)).toHaveLength(0);
  const lost = truth.rangesM.filter((rangeM, ray) => scan.blocked[ray] === 1 && rangeM !== 0);
  expect(lost.filter(Number.isFinite)).toHaveLength(0);
  expect(lost.length).toBeLessThan(0.04 * truth.rangesM.length);
  expect(largestGap(scan.directions, truth.directions)).toBeLessThan(1e-5);
});

test.each([[[3.3, 0, 5]], [[3.5, 8.9, 5]], [[-20, 0, 0.1]]] as [Vec3][])(
  'at %j, a surface that is too near to measure is never taken for free space',
  (position) => {
    let tooNear = 0;
    for (let tick = 0; tick < 80; tick += 7) {
      const { truth, points, source } = scanAt(position, tick);
      const unmeasured = scanOf(points, source)!.rangesM.filter((_, ray) => truth.rangesM[ray] === 0);
      tooNear += unmeasured.length;
      expect(unmeasured).not.toContain(Infinity);
    }
    expect(tooNear).toBeGreaterThan(1000);
  },
);

test('returns on another drone, and points that are not numbers, mark nothing', () => {
  const { truth, points, source } = scanAt([0, 0, 5], 0);
  const drones = [{ position: [4, 0, 5] as const, radiusM: 0.5 }];
  const { rangesM, blocked } = scanOf(Float32Array.of(...points, NaN, 0, 0), { ...source, drones })!;
  const blanked = truth.rangesM.filter((_, ray) => rangesM[ray] === 0 && blocked[ray] === 0);
  expect(blanked.length).toBeGreaterThan(20);
  expect(Math.max(...blanked)).toBeLessThan(4.1);
  expect(rangesM.some(Number.isNaN)).toBe(false);
});

test('a keyframe goes to the explorer that can have taken it', () => {
  const scans = [scanAt([0, 0, 5], 10), scanAt([-3, 4, 7], 30)];
  const senders = scans.map(({ pose }, i) => ({ name: `explorer_${i}`, spec, pose }));
  scans.forEach(({ points, truth }, i) => {
    const { from, clouds } = keyframeOf(0, points, senders)!;
    expect([from, clouds[0].origin]).toEqual([`explorer_${i}`, truth.origin.map((n) => expect.closeTo(n, 9))]);
  });
  expect(keyframeOf(0, scans[0].points, [])).toBeNull();
});
