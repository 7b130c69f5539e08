import { describe, expect, it } from 'vitest';
import { kiosPolicy, starPolicy, xxhPolicy } from '../../../agents/index.js';
import { builtInPolicy } from '../../../agents/registry.js';
import { makeEnv, runMission } from '../../../envs/make-env.js';
import { InputError } from '../../../src/core/errors.js';
import { DEFAULT_RADIO } from '../../../src/protocol/defaults.js';
import { explorer, photographer } from '../../support/missions.js';
import { towerScene, uprightBox } from '../../support/planners.js';
import { JITTER } from '../seeds.js';

const POINTS = 64;

describe.each([kiosPolicy, xxhPolicy, starPolicy].map((make) => [make().name, make] as const))('%s', (name, make) => {
  it('inspects a tower with every drone, delivers, and crashes none', async () => {
    const mission = await runMission(towerScene({ rules: JITTER }), (await builtInPolicy(name))!, { seed: 2 });
    const { detected, undelivered, meanQuality } = mission.scoreboard.summary();
    expect(mission.crashes).toEqual([]);
    expect(detected).toBeGreaterThan(0.6 * POINTS);
    expect(meanQuality).toBeGreaterThan(0.7);
    expect(undelivered).toBeLessThan(0.1 * POINTS);
    for (const drone of mission.status()) expect(drone.distanceM).toBeGreaterThan(10);
  });

  it('works as one explorer with a tight box, out of radio range of the station at first', async () => {
    const radio = { ...DEFAULT_RADIO, rangeM: 12, lossProbability: 0.3 };
    const parts = { fleet: [explorer('e', [12, 0, 0.1])], budgetS: 60, rules: { radio } };
    const mission = await runMission(towerScene(parts, [uprightBox([0, 0, 5], [8.2, 8.2, 10])]), make(), {
      profile: 'fast',
    });
    const { q, undelivered } = mission.scoreboard.summary();
    expect(mission.crashes).toEqual([]);
    expect(mission.status()[0].distanceM).toBeGreaterThan(20);
    // STAR's explorer only explores, and photographs by chance.
    expect(q + undelivered).toBeGreaterThan(name === 'star' ? 0 : 0.25 * POINTS);
  });

  it('hovers in safety without an explorer', async () => {
    const fleet = [photographer('p', [-14, 0, 0.1]), photographer('q', [-14, 1, 0.1])];
    const mission = await runMission(towerScene({ fleet, budgetS: 15 }), make());
    expect(mission.endReason).toBe('time');
    expect(mission.crashes).toEqual([]);
  });

  it('flies on identically from a snapshot, in another environment', async () => {
    const options = { scenario: towerScene({ budgetS: 24 }), policy: make(), agents: [], profile: 'fast' } as const;
    const [first, second] = [await makeEnv(options), await makeEnv(options)];
    first.reset({ seed: 1 });
    while (first.mission.timeS < 12) first.step({});
    second.restore(first.snapshot());
    for (const env of [first, second]) while (!env.ended) env.step({});
    expect(second.mission.trajectoryHash).toBe(first.mission.trajectoryHash);
  });

  it('refuses a setting that it does not have', () => {
    expect(() => make({ speed: 1 } as never)).toThrow(`${name}: there is no setting "speed"`);
  });
});

it.each([0, -1, NaN, Infinity, '6'])('refuses %s as a setting', (cellM) => {
  expect(() => kiosPolicy({ cellM } as never)).toThrow(InputError);
});

it('refuses a fraction where layers are counted', () => {
  expect(() => xxhPolicy({ layerStep: 0.5 })).toThrow('whole number');
});
