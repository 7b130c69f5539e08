import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { writeAtomically } from '../../files/write.js';
import { packagePath } from '../../src/core/package.js';
import { tempDir } from '../support/cli.js';
import { nodeWithFileLimit } from '../support/full-disk.js';
import { write } from '../support/sweeps.js';

test.skipIf(process.platform === 'win32')('writes into a named pipe, and leaves it one', () => {
  const pipe = join(tempDir(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
  writeAtomically(pipe, 'rows');
  expect(readFileSync(reader, 'utf8')).toBe('rows');
  closeSync(reader);
  expect(statSync(pipe).isFIFO()).toBe(true);
});

test.skipIf(process.platform === 'win32')('replaces the file behind a link, and keeps its mode', () => {
  const dir = tempDir();
  const [file, link] = [write(dir, 'file', 'a longer old text'), join(dir, 'link')];
  chmodSync(file, 0o440);
  symlinkSync(file, link);
  writeAtomically(link, Buffer.from('a new text').subarray(2));
  expect(readFileSync(file, 'utf8')).toBe('new text');
  expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o440]);
});

describe.skipIf(process.platform === 'win32')('a write that the disk cuts short', () => {
  const built = pathToFileURL(packagePath('dist', 'files', 'write.js'));

  test.each([
    ['writeAtomically', `'x'.repeat(600)`],
    ['writeAtomically', 'new Uint8Array(600)'],
    ['appendAtomically', `'x'.repeat(600)`],
    ['appendAtomically', 'new Uint8Array(600)'],
  ])('throws, and leaves the old file and no other: %s of %s', (name, content) => {
    const dir = tempDir();
    const file = write(dir, 'file', 'old\n');
    const program = `import('${built}').then((files) => files.${name}(process.argv[1], ${content}))`;
    const { stderr } = nodeWithFileLimit(512, ['--eval', program, file]);
    expect(stderr).toContain(`InputError: Cannot write ${file}: EFBIG`);
    expect(readFileSync(file, 'utf8')).toBe('old\n');
    expect(readdirSync(dir)).toEqual(['file']);
  });
});
