import { expect, test } from 'vitest';
import { setting, variation } from '../../cli/settings.js';

test.each(['a=0,0.5,1', 'a = 0, .5, 1e0,', 'a=0,0.5,1\r'])('%j gives three numbers', (text) => {
  expect(variation(text)).toEqual({ a: [0, 0.5, 1] });
});

test('a setting at the end of a Windows line keeps its type', () => {
  expect(setting('a=false\r')).toEqual({ a: false });
  expect(() => setting('a=\r')).toThrow('Write KEY=VALUE');
});

test.each([
  ['a=0,05', '0,05'],
  ['a=500,1,000', '1,000'],
  ['a=[0,001]', '0,001'],
])('%j is not taken for more values than were meant', (text, number) => {
  expect(() => variation(text)).toThrow(`${number} would be two values`);
});

test('zeros and fractions in a list are values of their own', () => {
  expect(variation('a=10,0,0.05,100')).toEqual({ a: [10, 0, 0.05, 100] });
});
