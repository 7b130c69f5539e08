import { describe, expect, it } from 'vitest';
import { makeEnv, taskIdentity } from '../../envs/index.js';

const TINY = { task: 'talk-v2', scenario: 'mixed:tiny' } as const;

async function radioOf(options, reset = {}) {
  const env = await makeEnv({ ...TINY, ...options });
  env.reset({ seed: 1, ...reset });
  return env.mission.briefing(env.possibleAgents[0]).radio;
}

describe('the option radio', () => {
  it('is changed key by key in reset, inside a channel too', async () => {
    const radio = { delayS: 1, messages: { delayS: 2 } };
    expect(await radioOf({ radio }, { radio: { messages: { lossProbability: 0.5 } } })).toEqual({
      rangeM: null,
      bandwidthBytesPerS: null,
      lossProbability: 0,
      delayS: 1,
      messages: { delayS: 2, lossProbability: 0.5 },
    });
  });

  it('draws each range anew for each seed, and each from its own stream', async () => {
    const messages = { lossProbability: [0.2, 0.4] };
    const alone = await radioOf({ randomize: { radio: { messages } } });
    const randomize = { radio: { messages, rangeM: [50, 60] } };
    const [first, second] = [await radioOf({ randomize }), await radioOf({ randomize }, { seed: 2 })];
    expect(first.messages).toEqual(alone.messages);
    expect(second.messages).not.toEqual(first.messages);
    expect(Math.abs(first.messages.lossProbability - 0.3)).toBeLessThan(0.1);
    expect(Math.abs(first.rangeM - 55)).toBeLessThan(5);
  });

  it("lets a value in reset take the place of the environment's range", async () => {
    const randomize = { radio: { gossip: { delayS: [1, 2] } } };
    expect((await radioOf({ randomize }, { radio: { gossip: { delayS: 5 } } })).gossip).toEqual({ delayS: 5 });
  });

  it.each([
    [{ radio: { messages: { lossProbability: 2 } } }, /lossProbability/],
    [{ radio: { message: {} } }, /message/],
    [{ randomize: { radio: { gossip: { enabled: [0, 1] } } } }, /enabled/],
    [
      { radio: { gossip: { delayS: 1 } }, randomize: { radio: { gossip: { delayS: [0, 1] } } } },
      /radio.gossip and a range/,
    ],
  ])('refuses %j', async (options, cause) => {
    await expect(radioOf(options)).rejects.toThrow(cause);
  });

  it('changes the task, unless it names a default', () => {
    const identityOf = (radio) => taskIdentity({ task: 'talk-v2', radio });
    expect(identityOf({ delayS: 0, messages: { enabled: true } })).toEqual({ task: 'talk-v2' });
    expect(identityOf({ delayS: 0, messages: { enabled: false } })).toEqual({
      baseTask: 'talk-v2',
      taskChanges: { radio: { messages: { enabled: false } } },
    });
  });
});
