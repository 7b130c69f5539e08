import { expect, test } from 'vitest';
import { Rooms } from '../../../training/learner/rooms.js';

const counting = (length: number) => Uint8Array.from({ length }, (_, i) => i);

test('bytes move to the start of shared memory, and their own buffer is freed', () => {
  const given = counting(100).subarray(3);
  const moved = new Rooms().moveIn(given);
  expect([...moved]).toEqual([...counting(100).subarray(3)]);
  expect([moved.buffer instanceof SharedArrayBuffer, moved.byteOffset, given.buffer.byteLength]).toEqual([true, 0, 0]);
});

test('a room is used again only once it is released, and only by what fits', () => {
  const rooms = new Rooms();
  const first = rooms.moveIn(counting(100));
  expect(rooms.moveIn(counting(10)).buffer).not.toBe(first.buffer);
  rooms.release(first);
  const second = rooms.moveIn(counting(110));
  expect(second.buffer).toBe(first.buffer);
  rooms.release(second);
  expect([...rooms.moveIn(counting(200))]).toEqual([...counting(200)]);
});
