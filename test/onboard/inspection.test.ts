import { expect, test } from 'vitest';
import type { Vec3 } from '../../src/core/vector.js';
import { cellOf } from '../../onboard/core/grid.js';
import { Onboard } from '../../onboard/core/onboard.js';
import { PlannedCoverage } from '../../onboard/autopilot/coverage.js';
import { POINT } from '../../onboard/map/constants.js';
import { GimbalServo } from '../../onboard/control/gimbal-servo.js';
import type { Percept } from '../../src/protocol/percept.js';
import { block, photographer } from '../support/missions.js';
import { runNodes, standardMission, tower } from '../support/onboard.js';
import { addTarget, probe, recordResult, worldOf } from './probes.js';

test("a drone predicts its own images' scores as the simulator gives them", () => {
  const mission = standardMission({ ...tower(400), fleet: [photographer('b', [-13, -12, 6])] });
  const onboard = new Onboard(mission.briefing('b'));
  const errors: number[] = [];
  const act = (percept: Percept) => {
    onboard.port.load(percept);
    for (const [index, { score }] of percept.detections.entries()) {
      const predicted = probe(onboard, 'probeScore', index);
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
    const servo = new GimbalServo(new Onboard(mission.briefing('b')));
    runNodes(mission, 8, {
      b(percept) {
        servo.onboard.port.load(percept);
        const aim = tracking ? servo.aimAt([7, 0, 4.7]) : undefined;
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
  const briefing = standardMission({ fleet: [photographer('b', [0, 0, 5])] }).briefing('b');
  for (const order of [results, [...results].reverse()]) {
    const { targets } = worldOf(briefing);
    const id = addTarget(targets, POINT, [1, 1, 1], [1, 0, 0]);
    const block = cellOf(targets.grid, [1, 1, 1]);
    for (const [score, tried, author] of order) recordResult(targets, id, score, tried, author);
    probe(targets, 'probeForget', 2);
    expect([targets.at(id).tried, targets.openIn(block)]).toEqual([5, []]);
    expect(targets.blockValue(block)).toBeCloseTo(0);
    probe(targets, 'probeForget', 1);
    expect(targets.openIn(block)).toEqual([id]);
    expect(targets.blockValue(block)).toBeCloseTo(1);
  }
});

test('coverage counts each target once, at its best, and rewinds', () => {
  const viewGain = (ids: number[], gains: number[]) => ({ ids, gains, weights: [], total: 0 });
  const coverage = new PlannedCoverage();
  expect(coverage.add(viewGain([1, 2], [1, 0.5]))).toBe(1.5);
  const { mark } = coverage;
  expect(coverage.add(viewGain([2, 900], [0.75, 1]))).toBe(1.25);
  coverage.rewind(mark);
  expect(coverage.marginal(viewGain([1, 2, 900], [1, 1, 1]))).toBe(1.5);
});
