import { describe, expect, test } from 'vitest';
import { greedyPolicy, idlePolicy, randomPolicy, sweepPolicy } from '../../agents/index.js';
import { builtInPolicy } from '../../agents/registry.js';
import { runMission } from '../../envs/make-env.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { DEFAULT_RADIO } from '../../src/protocol/defaults.js';
import type { Policy } from '../../src/protocol/policy.js';
import { explorer, photographer, sceneOf, type SceneParts } from '../support/missions.js';
import { tower } from '../support/onboard.js';
import { JITTER, succeedsOn } from './seeds.js';

const fleet = [explorer('a', [-16, 3, 0.1]), photographer('b', [-16, -3, 0.1])];
const flyTower = async (policy: Policy, parts: Partial<SceneParts> = {}, seed = 1) =>
  runMission(await loadScenario(sceneOf({ ...tower(), fleet, budgetS: 50, ...parts })), policy, { seed });

test('idle never takes off, and random does', async () => {
  expect((await flyTower(idlePolicy())).endReason).toBe('no-take-off');
  const mission = await flyTower(randomPolicy());
  expect(mission.endReason).not.toBe('no-take-off');
  expect(mission.status()[0].distanceM).toBeGreaterThan(5);
});

test('an inherited property is no policy', () => {
  expect(builtInPolicy('constructor')).toBeUndefined();
});

test.each<[string, object, string, number]>([
  ['a radio range of 4 m', { rules: { radio: { rangeM: 4 } } }, 'sail:tiny', 4],
  ['a slow attitude loop', { drones: { flight: { attitudeFrequencyRadPerS: 6 } } }, 'hangar:tiny', 2],
])('greedy does not crash with %s', async (_, settings, base, seed) => {
  const scenario = { version: 1, base, budgetS: 25, fleet: { explorers: 1, photographers: 3 }, ...settings } as const;
  const mission = await runMission(scenario, greedyPolicy(), { seed });
  expect(mission.crashes).toEqual([]);
  expect(mission.scoreboard.captured.total).toBeGreaterThan(0);
});

test('a drone with little spare thrust leaves for home earlier', async () => {
  const weak = fleet.map((drone) => ({ ...drone, flight: { ...drone.flight, minThrustG: 0.9, maxThrustG: 1.1 } }));
  const { scoreboard } = await flyTower(greedyPolicy(), { fleet: weak, budgetS: 40 });
  expect(scoreboard.q).toBeGreaterThan(20);
  expect(scoreboard.q).toBeGreaterThan(0.98 * scoreboard.captured.total);
});

test.each<[string, Partial<SceneParts>]>([
  ['in good conditions', {}],
  ['with 30% of messages lost', { rules: { radio: { ...DEFAULT_RADIO, lossProbability: 0.3 } } }],
  ['with a manual trigger', { rules: { trigger: 'manual' } }],
])('sweep photographs all sides of a tower, and delivers, %s', async (_, parts) => {
  const photographs = async (seed: number) => {
    const rules = { ...JITTER, ...parts.rules };
    const { scoreboard, crashes } = await flyTower(sweepPolicy(), { rules }, seed);
    expect(crashes).toEqual([]);
    expect(scoreboard.q).toBeGreaterThan(0.99 * scoreboard.captured.total);
    return scoreboard.q > 0.9 * 160;
  };
  expect(await succeedsOn(3, 5, photographs)).toBe(true);
});

test('greedy comes back for a face that its first round left unmapped', async () => {
  const { scoreboard, crashes } = await flyTower(greedyPolicy(), { budgetS: 130 });
  expect(crashes).toEqual([]);
  expect(scoreboard.q).toBeGreaterThan(0.99 * 160);
});

describe.each([greedyPolicy(), sweepPolicy()])('$name', (policy) => {
  test('delivers when time runs out long before the work does', async () => {
    const { scoreboard } = await flyTower(policy, { budgetS: 18 });
    expect(scoreboard.q).toBeGreaterThan(30);
    expect(scoreboard.q).toBeGreaterThan(0.98 * scoreboard.captured.total);
  });

  test('fetches a photographer that starts far away and out of sight', async () => {
    const mission = await flyTower(policy, { fleet: [fleet[0], photographer('b', [45, 0, 0.1])], budgetS: 60 });
    expect(mission.crashes).toEqual([]);
    expect(mission.status()[1].distanceM).toBeGreaterThan(30);
  });
});

test('sweep fetches a photographer that starts 60 m away, although there is work at hand', async () => {
  const mission = await flyTower(sweepPolicy(), { fleet: [fleet[0], photographer('b', [-16, 63, 0.1])], budgetS: 55 });
  expect(mission.status()[1].idleS).toBeLessThan(20);
});
