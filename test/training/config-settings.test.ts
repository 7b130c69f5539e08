import { expect, test } from 'vitest';
import { withSettings } from '../../training/config-settings.js';
import { resolveConfig } from '../../training/config.js';
import { checkHeldOut } from '../../training/held-out.js';

test('a setting changes its field and nothing else, inside a list too', async () => {
  const settings = { 'curriculum.1.updates': 7, 'ppo.minibatchSize': 64, 'network.criticHidden.0': 5, seed: 3 };
  const before = resolveConfig({ ppo: { epochs: 9 } });
  const given = { ppo: { epochs: 9, minibatch: 1 } } as object;
  expect(resolveConfig(await withSettings(given, settings))).toEqual({
    ...before,
    seed: 3,
    curriculum: [before.curriculum[0], { ...before.curriculum[1], updates: 7 }],
    ppo: { ...before.ppo, minibatchSize: 64 },
    network: { ...before.network, criticHidden: [5, 64] },
  });
});

test('an entry of a list may be named as messages name it', async () => {
  expect(await withSettings({}, { 'curriculum[1].updates': 7 })).toEqual(
    await withSettings({}, { 'curriculum.1.updates': 7 }),
  );
});

test('a setting can add a teacher, or take the preset’s away', async () => {
  const imitationOf = async (...given: Parameters<typeof withSettings>) =>
    resolveConfig(await withSettings(...given)).imitation;
  expect(await imitationOf({}, { 'imitation.teacher': 'greedy' })).toMatchObject({ teacher: 'greedy' });
  expect(await imitationOf({ preset: 'mappo' }, { imitation: null })).toBeNull();
});

test.each([
  [{ learningRate: 1 }, '--set: a config has no "learningRate"'],
  [{ 'ppo.epoch': 1 }, '--set: ppo: unknown key "epoch"'],
  [{ 'ppo.epochs': 'many' }, '--set: ppo.epochs:'],
  [{ 'curriculum.2.updates': 1 }, 'curriculum is a list of 2'],
  [{ 'curriculum.updates': 1 }, 'curriculum is a list of 2'],
  [{ 'ppo.epochs.x': 1 }, 'ppo.epochs has no parts'],
])('%j is refused', async (settings, message) => {
  await expect(withSettings({}, settings)).rejects.toThrow(message);
});

test('the task for generalization is refused, and its structures draw a warning', () => {
  const check = (given: object) => checkHeldOut(resolveConfig(given), {});
  expect(() => check({ task: 'unseen-v2' })).toThrow('Train on team-v2');
  expect(check({ task: 'team-v2', validation: { scenarios: ['bridge:small'] } })).toContain('meets bridge:small');
  expect(check({ task: 'team-v2', validation: { scenarios: ['crane:small', './bridge'] } })).toBeUndefined();
});
