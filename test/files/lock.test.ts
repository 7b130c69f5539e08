import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, symlinkSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { lockFolder } from '../../files/lock.js';
import { fileMaker } from '../support/files.js';

/** A process that tries to lock the folder, says how that went, and then blocks its main thread. */
function contender(folder: string) {
  const code = `
    import { writeSync } from 'node:fs';
    import { lockFolder } from '${new URL('../../dist/files/lock.js', import.meta.url).href}';
    try { lockFolder(process.argv[1]); writeSync(1, 'locked'); } catch { writeSync(1, 'refused'); }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', code, folder]);
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, said: once(child.stdout, 'data').then(String) };
}

test('a locked folder is refused under any name until it is unlocked, and nothing is left behind', () => {
  const { dir } = fileMaker();
  const unlock = lockFolder(join(dir, 'out'));
  symlinkSync(join(dir, 'out'), join(dir, 'alias'), 'junction');
  for (const name of ['out', 'alias'])
    expect(() => lockFolder(join(dir, name))).toThrow(`is in use by another run (process ${process.pid})`);
  unlock();
  expect(existsSync(join(dir, 'out'))).toBe(false);
  lockFolder(dir)();
  expect(readdirSync(dir)).toEqual(['alias']);
});

test('of two processes one gets the folder, keeps it while busy, and loses it the moment it is killed', async () => {
  const { dir } = fileMaker();
  const both = [contender(dir), contender(dir)];
  const said = await Promise.all(both.map((one) => one.said));
  expect(said.toSorted()).toEqual(['locked', 'refused']);
  const { child } = both[said.indexOf('locked')];
  expect(() => lockFolder(dir)).toThrow(`process ${child.pid}`);
  child.kill('SIGKILL');
  await once(child, 'exit');
  lockFolder(dir)();
  expect(readdirSync(dir)).toEqual([]);
});

test.runIf(process.platform === 'linux')('a later process with the id of the holder does not hold the folder', () => {
  const put = fileMaker();
  put(`.lock-${process.pid}-1-0123abcd@${encodeURIComponent(hostname())}`, '');
  lockFolder(put.dir)();
  expect(readdirSync(put.dir)).toEqual([]);
});

test('the claim of another machine holds until it is no longer renewed', () => {
  const put = fileMaker();
  const claim = put('.lock-1-1-0123abcd@elsewhere', '');
  expect(() => lockFolder(put.dir)).toThrow('process 1 on elsewhere');
  utimesSync(claim, 0, Date.now() / 1000 - 21);
  lockFolder(put.dir)();
  expect(readdirSync(put.dir)).toEqual([]);
});
