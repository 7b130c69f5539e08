import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import { cli, tempDir } from '../support/cli.js';

const FIXTURE = packagePath('test', 'fixtures', 'formats', 'recording-v1.json.gz');

function copyOfFixture() {
  const dir = tempDir();
  copyFileSync(FIXTURE, join(dir, 'flight.json.gz'));
  return { dir, recording: join(dir, 'flight.json.gz') };
}

test("view writes a page beside the recording, with its libraries' licences", () => {
  const { dir, recording } = copyOfFixture();
  const { status, stdout } = cli('view', recording, '--json');
  const page = readFileSync(join(dir, 'flight.html'));
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual({ out: join(dir, 'flight.html'), bytes: page.length });
  for (const holder of ['three.js authors', 'Observable, Inc.', 'Mike Bostock']) {
    expect(page.includes(holder), holder).toBe(true);
  }
});

test('view never writes over the recording', () => {
  const { dir, recording } = copyOfFixture();
  const { status, stderr } = cli('view', recording, '--out', [dir, '.', 'flight.json.gz'].join('/'));
  expect([status, stderr]).toEqual([2, expect.stringContaining('would replace a file of the recording')]);
  expect(readFileSync(recording).equals(readFileSync(FIXTURE))).toBe(true);
});

test('view writes no page under the name of another format', () => {
  const { dir, recording } = copyOfFixture();
  const { status, stderr } = cli('view', recording, '--out', join(dir, 'x.ply'));
  expect([status, stderr]).toEqual([2, expect.stringContaining('end the name in .html')]);
  expect(readdirSync(dir)).toEqual(['flight.json.gz']);
});
