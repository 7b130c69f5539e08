import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Dialogue } from '../../../bridges/python/dialogue.js';

test('questions are answers to requests, and the result is the last', async () => {
  const dialogue = new Dialogue();
  expect(await dialogue.start(async () => [await dialogue.ask('a'), await dialogue.ask('b')])).toBe('a');
  expect(await dialogue.reply(1)).toBe('b');
  expect(await dialogue.reply(2)).toEqual([1, 2]);
});

test('work that fails while the client has a question fails the next reply', async () => {
  const dialogue = new Dialogue();
  const work = () => Promise.all([dialogue.ask('a'), setImmediate().then(() => Promise.reject(new Error('lost')))]);
  expect(await dialogue.start(work)).toBe('a');
  await setImmediate();
  await expect(dialogue.reply(1)).rejects.toThrow('lost');
});

test('a reply after the end gets the result again, and does not wait', async () => {
  const dialogue = new Dialogue();
  expect(await dialogue.start(async () => 'done')).toBe('done');
  expect(await dialogue.reply(1)).toBe('done');
});
