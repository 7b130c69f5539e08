import { expect, test } from 'vitest';
import { Box, checkEnv, Discrete, makeEnv } from '../../envs/index.js';
import { ACTION_MODES, wallScene } from '../support/envs.js';

const check = async (options) =>
  checkEnv(await makeEnv({ scenario: wallScene(), profile: 'fast', ...options }), { steps: 8 });
const builder = (parts) => ({ observation: [{ name: 'mine', space: () => new Box(0, 1000, [1]), ...parts }] });

test.each(ACTION_MODES)('the %s mode passes', (action) =>
  expect(check({ action, stepS: 0.5 })).resolves.toBeUndefined(),
);

test("a user's own mode and builder pass when their state is in memory", async () => {
  const action = {
    space: () => new Discrete(2),
    start: () => ({ heightM: 3 }),
    mask: (_, { heightM }) => Uint8Array.of(1, heightM < 5 ? 1 : 0),
    act: (climb, _, memory) => (memory.heightM += climb),
    command: ({ spec }, { heightM }) => ({ flight: { position: [spec.start[0], spec.start[1], heightM] } }),
  };
  const counter = {
    start: () => [0],
    update: (_, ticks) => ticks[0]++,
    observe: (_, ticks) => Float32Array.from(ticks),
  };
  await expect(check({ action, ...builder(counter) })).resolves.toBeUndefined();
});

test('it finds a value outside its space', () =>
  expect(check(builder({ observe: () => Float32Array.of(-1) }))).rejects.toThrow('observation.mine of "a" is not in'));

test('it finds a buffer that is reused', () => {
  const buffer = new Float32Array(1);
  return expect(check(builder({ observe: ({ percept }) => buffer.fill(percept.timeS) }))).rejects.toThrow(
    'changed after',
  );
});

test('it finds state that outlives a reset', () => {
  let calls = 0;
  return expect(check(builder({ observe: () => Float32Array.of(calls++) }))).rejects.toThrow('gave other results');
});

test('it finds state that a snapshot misses', () => {
  let ticks = 0;
  const parts = { start: () => void (ticks = 0), update: () => ticks++, observe: () => Float32Array.of(ticks) };
  return expect(check(builder(parts))).rejects.toThrow('restored snapshot');
});
