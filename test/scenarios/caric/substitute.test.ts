import { expect, test } from 'vitest';
import { substitute } from '../../../scenarios/caric/substitute.js';
import { RosWorkspace } from '../../../scenarios/caric/workspace.js';
import { fileMaker, refusal } from '../../support/files.js';

const ARGS = new Map(Object.entries({ gui: 'true', n: '3', x: '2.50', big: '1e3', team: 'a or b', empty: '' }));

function evaluate(expression: string) {
  const put = fileMaker();
  put('pkg/package.xml', '');
  const scope = { path: '/ws/run.launch', workspace: new RosWorkspace(put.dir), arg: (name: string) => ARGS.get(name) };
  return substitute(`$(eval ${expression})`, scope).replace(put.dir, '');
}

test.each([
  ["arg('gui') == 'true'", 'False'],
  ["arg('gui') == true", 'True'],
  ["str(gui).lower() == 'true'", 'True'],
  ["n == '3'", 'False'],
  ['n == 3.0', 'True'],
  ["big == '1e3'", 'True'],
  ["team == 'a or b'", 'True'],
  ["not 'false'", 'False'],
  ["find('pkg') + '/x.launch'", '/pkg/x.launch'],
  ["dirname() + '/' + optenv('ROBOT', 'uav') + str(n)", '/ws/uav3'],
  ["'small' if n < 3 else 'large' if n > 3 else 'middling'", 'middling'],
  ["empty or 'fallback'", 'fallback'],
  ['gui or unset', 'True'],
  ['not gui and unset', 'False'],
  ['1 < n <= 3 != x', 'True'],
  ["n in [1, 3] and 'c' not in team and n not in (2,)", 'True'],
  ['(n + 1) * 60 - 2 ** 3', '232'],
  ['6 / n', '2.0'],
  ['-7 // 2 + -7 % n', '-2'],
  ['-n ** 2', '-9'],
  ["int(x) + float('0.5') + radians(180) / pi", '3.5'],
  ["'uav%d_%s' % (n, x) + '_{}'.format(gui)", 'uav3_2.5_True'],
  ["team.split(' ')[-1].upper()", 'B'],
])('$(eval %s) is %s', (expression, text) => {
  expect(evaluate(expression)).toBe(text);
});

test.each([
  ["'uav' + n", /\+ does not apply to 'uav', 3/],
  ['1 / 0', /cannot work out/],
  ["env('HOME')", /env\(\) cannot be read/],
  ['n +', /ends too early/],
  ['[i for i in team]', /for cannot be read/],
  ['unset', /argument "unset" has no value/],
  [`${'('.repeat(99)}1${')'.repeat(99)}`, /nested too deeply/],
])('refuses $(eval %s)', async (expression, message) => {
  expect(await refusal(() => evaluate(expression))).toMatch(message);
});
