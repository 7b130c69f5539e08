import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hashModule, importPolicy } from '../../evaluation/policy-module.js';
import { tempDir } from '../support/cli.js';
import { fileMaker } from '../support/files.js';
import { write } from '../support/sweeps.js';

function project(deep: string, newline = '\n') {
  const dir = tempDir();
  mkdirSync(join(dir, 'lib'));
  write(dir, 'lib/größe.ts', `import '../main.js';${newline}export const deep = ${deep};`);
  write(dir, 'lib/index.ts', "export * from './größe.js';");
  return write(dir, 'main.ts', `import { deep } from './lib';${newline}// import './absent.js';`);
}

test("a module's hash follows its imports, and ignores its place and its line endings", () => {
  expect(hashModule(project('1', '\r\n'))).toBe(hashModule(project('1')));
  expect(hashModule(project('2'))).not.toBe(hashModule(project('1')));
});

test.each([
  [
    'class.ts',
    'class Mine { name: string = "ours"; drone() { return this.name; } } export default new Mine();',
    'ours',
  ],
  ['common.cjs', 'module.exports = { drone: () => "common" };', 'common'],
  ['plain.js', 'export default { drone: () => "plain" };', 'plain'],
])('loads %s', async (file, source, name) => {
  const policy = await importPolicy(write(tempDir(), file, source));
  expect([policy.name, (policy.drone as () => unknown)()]).toEqual([name, name]);
});

test.each([
  ['export const policy = {};', 'the default export is not a policy'],
  ['export default { drone() {}, station: {} };', 'station must be a function'],
  ['export default {', 'Cannot load'],
  ['import "./absent.js";', 'absent.js'],
])('explains what is wrong with %j', async (source, message) => {
  await expect(importPolicy(write(tempDir(), 'bad.ts', source))).rejects.toThrow(message);
});

test.each(['utf16le', 'latin1'] as const)('refuses a module in %s rather than garble its name', async (encoding) => {
  const source = Buffer.from('export default { name: "Größe", drone() {} };', encoding);
  await expect(importPolicy(fileMaker()('mine.ts', source))).rejects.toThrow('Save it as UTF-8');
});

test.each(['pt', 'npy', 'pickle', 'joblib', 'bin', 'hdf5'])(
  "a Python policy's hash follows its .%s weights",
  (ending) => {
    const dir = tempDir();
    const path = write(dir, 'mine.py', `weights = load("actor.${ending}")`);
    write(dir, `actor.${ending}`, 'first');
    const before = hashModule(path);
    write(dir, `actor.${ending}`, 'retrained');
    expect(hashModule(path)).not.toBe(before);
  },
);
