import { expect, test } from 'vitest';
import { subtract, type Vec3 } from '../../src/core/vector.js';
import { cameraPosition, CameraModel } from '../../onboard/map/camera-model.js';
import { PlannedCoverage } from '../../onboard/autopilot/coverage.js';
import { POINT } from '../../onboard/map/constants.js';
import { aimAt } from '../../onboard/control/gimbal-servo.js';
import { TargetTable } from '../../onboard/map/targets.js';
import { DEFAULT_CAMERA } from '../../src/protocol/defaults.js';
import type { Percept } from '../../src/protocol/percept.js';
import { block, photographer } from '../support/missions.js';
import { runNodes, standardMission, tower } from '../support/onboard.js';

test("a drone predicts its own images' scores as the simulator gives them", () => {
  const mission = standardMission({ ...tower(400), fleet: [photographer('b', [-13, -12, 6])] });
  const view = new CameraModel(DEFAULT_CAMERA);
  const errors: number[] = [];
  const act = (percept: Percept) => {
    view.follow(percept);
    for (const { position, normal, score } of percept.detections) {
      const offset = subtract(position, cameraPosition(percept.odometry, DEFAULT_CAMERA));
      const predicted = view.resolution(...offset, ...normal) * view.sharpness(...offset);
      if (predicted > 0) errors.push(Math.abs(predicted - score));
    }
    return {
      flight: { velocity: [0, 3, 0] as Vec3, yawRad: 0.3 },
      gimbal: { mode: 'angle', pitchRad: 0.2, yawRad: 0 } as const,
    };
  };
  runNodes(mission, 7, { b: act });
  expect(errors.length).toBeGreaterThan(100);
  expect(Math.max(...errors)).toBeLessThan(0.05);
});

test('tracking takes a perfect image at three times the speed at which a fixed camera blurs', () => {
  const bestScore = (tracking: boolean) => {
    const fleet = [photographer('b', [0, -25, 5])];
    const mission = standardMission({
      fleet,
      triangles: block([7, -9, 0], [8, 9, 9]),
      points: [[7, 0, 4.7, -1, 0, 0]],
    });
    runNodes(mission, 8, {
      b(percept) {
        const aim = tracking ? aimAt([7, 0, 4.7], percept, fleet[0], Infinity) : undefined;
        return { flight: { velocity: [0, 6, 0], yawRad: aim?.yawRad }, gimbal: aim?.gimbal };
      },
    });
    return mission.scoreboard.captured.total;
  };
  expect(bestScore(false)).toBeLessThan(0.35);
  expect(bestScore(true)).toBe(1);
});

test("results merge in any order, and a lost drone's points reopen", () => {
  const results = [[0.4, 1, 0], [1, 0, 1], [0.7, 4, 2]] as const; // prettier-ignore
  for (const order of [results, [...results].reverse()]) {
    const targets = new TargetTable({ origin: [0, 0, 0], cellM: 8, nx: 1, ny: 1, nz: 1 });
    const id = targets.add({ key: -1, kind: POINT, position: [1, 1, 1], normal: [1, 0, 0], knownView: [1, 0, 0] })!;
    for (const [score, tried, author] of order) targets.record(id, score, tried, author);
    targets.forgetImagesOf(2);
    expect([targets.tried[id], targets.open[0]?.ids]).toEqual([5, []]);
    expect(targets.blockValue(0)).toBeCloseTo(0);
    targets.forgetImagesOf(1);
    expect(targets.open[0]?.ids).toEqual([id]);
    expect(targets.blockValue(0)).toBeCloseTo(1);
  }
});

test('coverage counts each target once, at its best, and rewinds', () => {
  const viewGain = (ids: number[], gains: number[]) => ({ ids, gains, weights: [], bits: [], total: 0 });
  const coverage = new PlannedCoverage();
  expect(coverage.add(viewGain([1, 2], [1, 0.5]))).toBe(1.5);
  const { mark } = coverage;
  expect(coverage.add(viewGain([2, 900], [0.75, 1]))).toBe(1.25);
  coverage.rewind(mark);
  expect(coverage.marginal(viewGain([1, 2, 900], [1, 1, 1]))).toBe(1.5);
});
