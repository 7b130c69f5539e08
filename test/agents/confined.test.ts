import { expect, test } from 'vitest';
import { greedyPolicy, sweepPolicy } from '../../agents/index.js';
import { runMission } from '../../envs/make-env.js';
import { reachableQ } from '../../scenarios/sampling/reachable-q.js';
import type { Mission } from '../../src/mission/mission.js';
import { block, explorer, photographer, sceneOf, type SceneParts } from '../support/missions.js';
import { uprightBox } from '../support/planners.js';
import { JITTER, succeedsOn } from './seeds.js';

/** A hall of 16 × 14 × 6 m with a square door in its +x wall, and 24 points on one side of its long walls. */
function hall(doorM: number, side: 'inside' | 'outside', parts: Partial<SceneParts> = {}) {
  const triangles = [
    block([-8, -7, 6], [8, 7, 6.3]),
    block([-8.3, -7, 0], [-8, 7, 6]),
    block([-8, -7.3, 0], [8, -7, 6]),
    block([-8, 7, 0], [8, 7.3, 6]),
    block([8, -7, 0], [8.3, -doorM / 2, 6]),
    block([8, doorM / 2, 0], [8.3, 7, 6]),
    block([8, -doorM / 2, doorM], [8.3, doorM / 2, 6]),
  ].flat();
  const [wallM, facing] = side === 'inside' ? [7, -1] : [7.3, 1];
  const points = [-1, 1].flatMap((sign) =>
    [-6, -2, 2, 6].flatMap((x) => [1.5, 3, 4.5].map((z) => [x, sign * wallM, z, 0, sign * facing, 0])),
  );
  const fleet = [explorer('e', [16, 2, 0.1])];
  const scene = sceneOf({ fleet, triangles, points, station: [19, 5, 0.08], budgetS: 70, ...parts });
  return { ...scene, boxes: [uprightBox([0, 0, 4], [20, 16, 8])] };
}

// Greedy finds its way in on about two flights of three, and sweep on two of five.
test.each([
  { policy: greedyPolicy(), wanted: 4 },
  { policy: sweepPolicy(), wanted: 2 },
])('$policy.name inspects a hall through a 3 m door, and delivers', async ({ policy, wanted }) => {
  const scene = hall(3, 'inside', { rules: JITTER });
  expect(reachableQ(scene)).toBe(24);
  const inspects = async (seed: number) => {
    const { scoreboard, crashes } = await runMission(scene, policy, { seed });
    expect(crashes).toEqual([]);
    return scoreboard.q > 0.8 * 24;
  };
  expect(await succeedsOn(wanted, 14, inspects)).toBe(true);
});

test('greedy does not wait for ever on a hall that it can see into but not enter', async () => {
  const { scoreboard } = await runMission(
    hall(1.9, 'outside', { fleet: [explorer('e', [11, 0, 0.1])] }),
    greedyPolicy(),
  );
  expect(scoreboard.q).toBeGreaterThan(0.9 * 24);
});

test('a drone delivers although its map lacks the roof over the station', async () => {
  const scenario = 'crane:tiny:explorers=1:photographers=0';
  const { scoreboard } = await runMission(scenario, sweepPolicy(), { seed: 43, profile: 'fast' });
  expect(scoreboard.q).toBeGreaterThan(100);
  expect(scoreboard.q).toBeGreaterThan(0.95 * scoreboard.captured.total);
});

test('sweep fetches a photographer from behind a building, with the sparsest LiDAR', async () => {
  const fleet = [explorer('e', [-14, 0, 0.1]), photographer('p', [13, 0, 0.1])];
  const points = [5, 15, 25, 35].map((z) => [-10, 0, z, -1, 0, 0]);
  const parts = { fleet, points, triangles: block([-10, -15, 0], [10, 15, 40]), budgetS: 70, rules: JITTER };
  const scene = { ...sceneOf({ ...parts, station: [-18, 0, 0.08] }), boxes: [uprightBox([0, 0, 21], [22, 32, 42])] };
  // A fetch takes 20 to 55 s.
  for (const seed of [0, 1, 2]) {
    let waitedS = 0;
    const onTick = (mission: Mission) => {
      if (mission.status()[1].distanceM < 4) waitedS = mission.timeS;
    };
    await runMission(scene, sweepPolicy(), { seed, profile: 'fast', onTick });
    expect(waitedS).toBeLessThan(60);
  }
});
