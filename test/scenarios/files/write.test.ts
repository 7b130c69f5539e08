import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeAtomically } from '../../../scenarios/files/write.js';
import { tempDir } from '../../support/cli.js';

test.skipIf(process.platform === 'win32')('writes into a named pipe, and leaves it one', () => {
  const pipe = join(tempDir(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
  writeAtomically(pipe, 'rows');
  expect(readFileSync(reader, 'utf8')).toBe('rows');
  closeSync(reader);
  expect(statSync(pipe).isFIFO()).toBe(true);
});
