import { expect, test } from 'vitest';
import { greedyPolicy, starPolicy, sweepPolicy } from '../../agents/index.js';
import { InputError } from '../../src/core/errors.js';

test.each([
  [greedyPolicy, { candidate: 4 }, 'greedy: there is no setting "candidate". Use candidates.'],
  [greedyPolicy, { candidates: 0 }, 'greedy: candidates must be a whole number above 0, not 0.'],
  [greedyPolicy, { candidates: '4' }, 'greedy: candidates must be a whole number above 0, not "4".'],
  [greedyPolicy, 4, 'greedy: the settings must be an object, not 4.'],
  [sweepPolicy, null, 'sweep: the settings must be an object, not null.'],
  [sweepPolicy, { lookahead: 1.5 }, 'sweep: lookahead must be a whole number of 0 or more, not 1.5.'],
  [sweepPolicy, { claimShare: 90 }, 'sweep: claimShare must be a number from 0 to 1, not 90.'],
  [sweepPolicy, { dwellS: NaN }, 'sweep: dwellS must be a number above 0, not NaN.'],
  [starPolicy, { minViewM: 10 }, 'star: minViewM must be at most maxViewM, 9, not 10.'],
])('bad settings are refused: $1', (make, settings, message) => {
  expect(() => make(settings as never)).toThrow(new InputError(message));
});

test('a part of sweep can be turned off, and an undefined setting is the default', () => {
  expect(sweepPolicy({ lookahead: 0, claimShare: 0, foreignShare: 1, options: undefined }).name).toBe('sweep');
});
