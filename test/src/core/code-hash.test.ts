import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/core/package.js';
import { tempDir } from '../../support/cli.js';

/** The hash of a small copy of the package, with one file of it changed. */
function hashOfCopy(edited?: string) {
  const cwd = tempDir();
  for (const name of ['package.json', 'dist/src/core', 'dist/ray-kernel.wasm']) {
    cpSync(packagePath(name), join(cwd, name), { recursive: true });
  }
  if (edited) appendFileSync(join(cwd, edited), '\n');
  const script = "import('./dist/src/core/code-hash.js').then(({ codeHash }) => console.log(codeHash()))";
  return execFileSync(process.execPath, ['--eval', script], { cwd, encoding: 'utf8' });
}

test("the code's hash follows the scripts and the kernels, and not the package's place", () => {
  const hash = hashOfCopy();
  expect(hashOfCopy()).toBe(hash);
  expect(hashOfCopy('dist/src/core/scalar.js')).not.toBe(hash);
  expect(hashOfCopy('dist/ray-kernel.wasm')).not.toBe(hash);
});
