import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { dataPath } from '../../bench/support/data.js';
import { packagePath } from '../../src/core/package.js';

afterEach(() => void vi.unstubAllEnvs());

test.each([
  [undefined, packagePath('..', 'shared')],
  ['', packagePath('..', 'shared')],
  ['../data', packagePath('..', 'data')],
  [packagePath('out'), packagePath('out')],
])('CARIC_GYM_DATA=%s finds the official data', (value, folder) => {
  vi.stubEnv('CARIC_GYM_DATA', value);
  expect(dataPath('vectors')).toBe(join(folder, 'vectors'));
});
