import { expect, test } from 'vitest';
import type { Vec3 } from '../../src/core/vector.js';
import { TargetTable } from '../../onboard/map/targets.js';
import { FLAT, POINT } from '../../onboard/map/constants.js';
import { gainBreakdownOf } from '../../onboard/autopilot/features.js';

const targets = new TargetTable({ origin: [-8, -8, -8], cellM: 8, nx: 2, ny: 2, nz: 2 });
const add = (key: number, kind: number, position: Vec3) =>
  targets.add({ key, kind, position, normal: [0, 0, 1], knownView: [0, 0, 1] })!;
const ids = [add(1, POINT, [2, 0, 0]), add(2, POINT, [5, 0, 0]), add(3, FLAT, [0, 3, 0]), add(4, FLAT, [0, -1, 0])];
targets.record(ids[1], 0.8, 0, 0);
targets.record(ids[2], 0, 1, 0);
const viewGainOf = (gains: number[]) => ({ ids, gains, weights: [], bits: [], total: gains.reduce((a, b) => a + b) });

test('a gain is split by what it lies on, and opposite directions cancel', () => {
  expect(gainBreakdownOf(viewGainOf([1, 2, 3, 4]), [0, 0, 0], targets)).toEqual({
    pointShare: expect.closeTo(0.3),
    reshootShare: expect.closeTo(0.2),
    revisitShare: expect.closeTo(0.3),
    focus: expect.closeTo(Math.hypot(0.3, 0.1)),
  });
});

test('a view with no gain has a breakdown of zeros', () => {
  expect(Object.values(gainBreakdownOf(viewGainOf([0, 0, 0, 0]), [0, 0, 0], targets))).toEqual([0, 0, 0, 0]);
});
