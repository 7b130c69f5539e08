import { expect, test } from 'vitest';
import { mappoVoxelsPolicy } from '../../../agents/index.js';
import { runMission } from '../../../envs/index.js';

test('a photographer that takes off into barely seen air keeps clear of the half-mapped structure beside it', async () => {
  const scenario = { version: 1, base: 'mixed:tiny', budgetS: 6, drones: { camera: { desiredMmPerPixel: 0.4 } } };
  const mission = await runMission(scenario, await mappoVoxelsPolicy({ task: 'team-v2' }), {
    seed: 1,
    profile: 'fast',
  });
  expect(mission.crashes).toEqual([]);
  expect(mission.status()[1].distanceM).toBeGreaterThan(1);
});
