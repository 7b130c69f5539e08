import { expect, test } from 'vitest';
import type { MissionResult } from '../../../evaluation/index.js';
import { summarize } from '../../../evaluation/summary.js';
import { madeUpMission } from '../../support/results.js';

function missions(policy: string, scores: number[], reachable: number[]): MissionResult[] {
  return scores.map((q, seed) => {
    const made = madeUpMission(policy, 'site', seed, q);
    const metrics = { ...made.metrics!, points: 1000, reachableQ: reachable[seed] };
    return { ...made, reachableShare: q / reachable[seed], metrics };
  });
}

test.each([
  ['a fixed scene', [900, 900, 900], 900],
  ['generated scenes', [900, 800, 950], 1000],
])('at three seeds no interval on %s goes beyond what can be scored', (_, reachable, most) => {
  const all = [...missions('a', [300, 790, 700], reachable), ...missions('b', [500, 10, 40], reachable)];
  const { standings, comparisons } = summarize(all).overall;
  expect(standings[0].q.mean.high).toBe(most);
  expect(standings[0].q.iqm.high).toBe(most);
  expect(standings[0].reachableShare.mean.high).toBe(1);
  expect(comparisons[0].difference).toMatchObject({ low: -most, high: most });
});
