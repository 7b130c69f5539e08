import { expect, test } from 'vitest';
import { codecOf } from '../../../agents/learned/codec.js';
import { Box, Dict, Discrete } from '../../../envs/spaces/index.js';

const modeOf = (space, more = {}) => ({ space: () => space, act() {}, command: () => ({}), ...more });
const codecWith = (options) => codecOf({}, { hidden: [4] }, { options });
const builderOf = (space) => ({ name: 'mine', space: () => space, observe() {} });

test.each([
  [new Box(0, 1, [2]), [1, 1, 1], 'must be a list of 2 numbers, but is a list of 3'],
  [new Box(0, 1, [1]), [NaN], 'must hold finite numbers, but item 0 is NaN'],
  [new Box(0, Infinity, [1]), [Infinity], 'must hold finite numbers, but item 0 is Infinity'],
  [new Discrete(3), 7, 'must be a whole number from 0 to 2, but is 7'],
  [new Dict({ a: new Discrete(2) }), undefined, 'must be an object with a'],
])('an own observation that is not of its space is named: %#', (space, mine, message) => {
  const codec = codecWith({ observation: [builderOf(space)] });
  expect(() => codec.encode({ mine })).toThrow(`The observation "mine" ${message}`);
});

test('an own mask must fit its space and allow a choice', () => {
  const action = modeOf(new Discrete(3), { mask() {} });
  const { encode } = codecWith({ action, observation: [builderOf(new Discrete(2))] });
  expect([...encode({ mine: 1, action_mask: [false, true, true] })]).toEqual([0, 1, 0, 1, 1]);
  expect(() => encode({ mine: 1, action_mask: [1, 1] })).toThrow('mask must be a list of 3, but is a list of 2');
  expect(() => encode({ mine: 1, action_mask: [0, 0, 0] })).toThrow('mask allows no choice');
});

test('an own mode gets only actions of its space', () => {
  const input = new Float32Array();
  expect(codecWith({ action: modeOf(new Box(2, 3, [3])) }).decode(input, [-4, 0.5, 4])).toEqual([2, 2.75, 3]);
  expect(codecWith({ action: modeOf(new Box(0, 4, [3], 'uint8')) }).decode(input, [-4, 0.3, 4])).toEqual([0, 3, 4]);
});
