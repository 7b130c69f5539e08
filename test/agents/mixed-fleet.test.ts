import { expect, test } from 'vitest';
import { builtInPolicy } from '../../agents/registry.js';
import { makeEnv } from '../../envs/index.js';

test.each(['kios', 'xxh', 'star', 'sweep'])(
  '%s flies beside an agent that gossips on another channel',
  async (name) => {
    const env = await makeEnv({
      scenario: 'crane:tiny:budgetS=6',
      profile: 'fast',
      agents: ['photographer_0'],
      action: 'viewpoint',
      stepS: 1,
      policy: await builtInPolicy(name),
    });
    env.reset({ seed: 1 });
    while (!env.ended) env.step({ photographer_0: 0 });
    expect(env.mission.endReason).toBe('time');
    expect(env.mission.crashes).toEqual([]);
  },
);
