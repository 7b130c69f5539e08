import { expect, test } from 'vitest';
import { Scoreboard } from '../../src/scoring/scoreboard.js';
import { lossOf } from '../../evaluation/meter.js';

const image = (point: number, blurQuality: number, resolutionQuality: number) => ({
  point,
  score: blurQuality * resolutionQuality,
  blurQuality,
});

test.each([
  ['forfeit', 0.75 + 0.5],
  ['keep', 0],
] as const)('under %s, each part of the reachable Q is charged to one cause', (rule, forfeited) => {
  const board = new Scoreboard(6, 2, rule);
  board.record(0, [image(1, 0.5, 1), image(2, 0.5, 0.75), image(5, 1, 0.25)]);
  board.deliver(0);
  board.record(0, [image(3, 1, 1)]);
  board.record(1, [image(5, 1, 1), image(4, 1, 0.5)]);
  board.deliver(1);
  board.record(0, [image(4, 1, 0.5)]);
  board.crash(1);
  const reachable = Float32Array.of(0.875, 1, 1, 1, 0.5, 1);
  const loss = lossOf(board, reachable);
  expect(loss).toEqual({
    unseen: 0.875,
    blurred: 0.5 + 0.375,
    coarse: 0.25,
    undelivered: 1,
    forfeited,
  });
  expect(Object.values(loss).reduce((sum, part) => sum + part, board.q)).toBe(5.375);
});

test('a capture that beats the estimate is no negative loss', () => {
  const board = new Scoreboard(1, 1, 'forfeit');
  board.record(0, [image(0, 0.875, 1)]);
  board.deliver(0);
  expect(Object.values(lossOf(board, Float32Array.of(0.5)))).toEqual([0, 0, 0, 0, 0]);
});
