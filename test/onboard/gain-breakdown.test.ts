import { expect, test } from 'vitest';
import type { Vec3 } from '../../src/core/vector.js';
import { FLAT, POINT } from '../../onboard/map/constants.js';
import { gainBreakdownOf } from '../../onboard/autopilot/features.js';
import { explorer, missionOf } from '../support/missions.js';
import { addTarget, recordResult, worldOf } from './probes.js';

const { targets } = worldOf(missionOf({ fleet: [explorer('a', [0, 0, 5])] }).briefing('a'));
const add = (kind: number, position: Vec3) => addTarget(targets, kind, position, [0, 0, 1]);
const ids = [add(POINT, [2, 0, 0]), add(POINT, [5, 0, 0]), add(FLAT, [0, 3, 0]), add(FLAT, [0, -1, 0])];
recordResult(targets, ids[1], 0.8, 0);
recordResult(targets, ids[2], 0, 1);
const viewGainOf = (gains: number[]) => ({ ids, gains, weights: [], total: gains.reduce((a, b) => a + b) });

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
