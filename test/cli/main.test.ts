import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { withoutCredentials } from '../../src/core/credentials.js';
import { packagePath } from '../../src/core/package.js';
import { cli, tempDir } from '../support/cli.js';

test.each([
  [['worker', '--queu=redis://:sesame@localhost'], "unknown option '--queu'"],
  [['worker', '--queu=:sesame@localhost'], "unknown option '--queu'"],
  [['worker', '--workers', 'redis://me:open sesame@localhost'], "'redis://***@localhost' is invalid"],
  [['run', '--scenario', 'redis://:sesame@localhost', '--policy', 'idle'], '***@localhost'],
  [['rediss://:sesame@localhost'], "unknown command 'rediss://***@localhost'"],
])('%j is refused without its password', (args, message) => {
  const { status, stderr } = cli(...args);
  expect(status).toBe(2);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('sesame');
});

test.each([
  ['no file redis://:a/b@c@host:1/0.', 'no file redis://***@host:1/0.'],
  ['/home/me/redis:/me:secret@host', '/home/me/redis:/***@host'],
  ['https://token@host/x redis://host?password=secret&db=1', 'https://***@host/x redis://host?password=***&db=1'],
  ['at file:///app/node_modules/@scope/a.js:1:2 C:\\app\\@scope'],
  ['The queue at redis://host:6379 failed. Give it +@all.'],
])('credentials, and nothing else, are hidden in %s', (text, hidden = text) => {
  expect(withoutCredentials(text)).toBe(hidden);
});

test('with its output piped, the command finds the dependencies of its dependencies behind symlinks, as in pnpm', () => {
  const modules = join(tempDir(), 'node_modules');
  const home = join(modules, 'caric-gym');
  for (const name of ['dist', 'package.json']) cpSync(packagePath(name), join(home, name), { recursive: true });
  for (const name of Object.keys(JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).dependencies)) {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(realpathSync(packagePath('node_modules', name)), join(modules, name));
  }
  const args = [join(home, 'dist', 'cli', 'main.js'), 'train', '--out', join(home, 'none'), '--resume'];
  const { stdout } = spawnSync('sh', ['-c', '"$@" 2>&1 | cat', 'sh', process.execPath, ...args], { encoding: 'utf8' });
  expect(stdout).toContain('holds no training run to resume');
});
