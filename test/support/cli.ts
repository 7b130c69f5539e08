import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/core/package.js';

export const CLI = packagePath('dist', 'cli', 'main.js');

/** Runs the built command to its end, in a working folder. */
export function cliIn(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    // vitest's own limit cannot interrupt a synchronous call.
    timeout: 120_000,
  });
  return { status, stdout, stderr };
}

export const cli = (...args: string[]) => cliIn('.', ...args);

/** The environment in which the command gets a Ctrl-C as soon as it has logged `text`. */
export const interruptAt = (text: string) => ({
  NODE_OPTIONS: `--import=${pathToFileURL(packagePath('test', 'fixtures', 'interrupt.mjs'))}`,
  INTERRUPT_AT: text,
});

/** A folder, with a space in its name, that is removed when the running test ends. */
export function tempDir() {
  const dir = mkdtempSync(join(tmpdir(), 'caric gym-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}
