// The kernel frees nothing during an episode, so a tick must allocate only for what is new.
import { expect, test } from 'vitest';
import { makeEnv, TASKS } from '../../envs/index.js';
import { forAll } from '../support/envs.js';
import { block, explorer, photographer, sceneOf } from '../support/missions.js';

const fleet = [explorer('a', [-3, 0, 0.1]), photographer('b', [-3, 4, 0.1]), photographer('c', [-3, -4, 0.1])];
const scenario = sceneOf({ fleet, triangles: block([4, -6, 0], [5, 6, 8]), points: [[4, 0, 3, -1, 0, 0]] });
const observation = [...TASKS['team-v2'].observation, 'voxels'] as const;
const STEPS = 200;

async function growthBytes(action) {
  const env = await makeEnv({ scenario, action, observation, stepS: 0.5 });
  env.reset({ seed: 0 });
  const bytesAfter = (steps: number, up = 0) => {
    for (let step = 0; step < steps; step++)
      env.step(forAll(env, { action: [0, 0, up, 0, 0, 0], message: Array(8).fill(0.5) }));
    return env.mission.simulation.arena.heapBytes().length;
  };
  bytesAfter(3, 0.3);
  const mapped = bytesAfter(3 * STEPS);
  return bytesAfter(STEPS) - mapped;
}

test.each(['velocity', { type: 'guided', shareMap: false }])(
  'a hovering team takes no more memory: %j',
  async (mode) => {
    expect(await growthBytes(mode)).toBe(0);
  },
);

test('a hovering team that gossips takes no more than its logs, of one short entry a second', async () => {
  const entries = (fleet.length * STEPS) / 2;
  expect(await growthBytes('guided')).toBeLessThan(100 * entries);
});
