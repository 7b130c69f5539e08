import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/core/package.js';

export const CLI = packagePath('dist', 'cli', 'main.js');

/** Runs the built command to its end. */
export function cli(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    // vitest's own limit cannot interrupt a synchronous call.
    timeout: 120_000,
  });
  return { status, stdout, stderr };
}

/** A folder, with a space in its name, that is removed when the running test ends. */
export function tempDir() {
  const dir = mkdtempSync(join(tmpdir(), 'caric gym-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}
