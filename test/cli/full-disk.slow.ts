import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';
import { readResults } from '../../evaluation/index.js';
import { cli, CLI, tempDir } from '../support/cli.js';
import { nodeWithFileLimit } from '../support/full-disk.js';
import { HOP, write, writeWall } from '../support/sweeps.js';

describe.skipIf(process.platform === 'win32')('on a nearly full disk', () => {
  test('train exits with 2, and leaves a checkpoint that resumes', () => {
    const out = tempDir();
    cpSync(packagePath('test', 'fixtures', 'formats', 'training-v1'), out, { recursive: true });
    const checkpoint = readFileSync(join(out, 'last.safetensors'));
    const args = ['train', '--out', out, '--resume', '--backend', 'wasm', '--workers', '1'];
    const { status, stderr } = nodeWithFileLimit(4096, [CLI, ...args]);
    expect(stderr).toMatch(/error: Cannot write .*(last\.safetensors|model\.json): EFBIG/);
    expect(status).toBe(2);
    expect(readFileSync(join(out, 'last.safetensors'))).toEqual(checkpoint);
    expect(cli(...args).status).toBe(0);
  });

  test('eval exits with 2, and the same command finishes once there is room', () => {
    const dir = tempDir();
    const out = join(dir, 'out');
    const args = ['eval', '--scenario', writeWall(dir), '--policy', HOP, '--seeds', '0-2', '--out', out];
    const { status, stderr } = nodeWithFileLimit(4096, [CLI, ...args]);
    expect(stderr).toMatch(/error: Cannot write .*results\.json: EFBIG/);
    expect(status).toBe(2);
    expect(readdirSync(out).sort()).toEqual(['manifest.json', 'missions']);
    expect(cli(...args).stderr).toContain('3 of 3 missions are saved');
    expect(readResults(out).missions).toHaveLength(3);
  });

  test('run exits with 2, and leaves the earlier recording', () => {
    const dir = tempDir();
    const recording = write(dir, 'flight.json.gz', 'earlier');
    const args = ['run', '--scenario', writeWall(dir), '--policy', HOP, '--record', recording];
    const { status, stderr } = nodeWithFileLimit(512, [CLI, ...args]);
    expect(stderr).toMatch(/error: Cannot write .*flight\.json\.gz: EFBIG/);
    expect(status).toBe(2);
    expect(readFileSync(recording, 'utf8')).toBe('earlier');
  });

  test('a command whose standard output is a file exits with 2 if its result is cut', () => {
    const output = join(tempDir(), 'output.txt');
    const { status, stderr } = nodeWithFileLimit(512, [CLI, 'eval', '--help'], output);
    expect(stderr).toContain('error: Cannot write to standard output: EFBIG');
    expect(status).toBe(2);
    expect(nodeWithFileLimit(4096, [CLI, 'eval', '--help'], output).status).toBe(0);
    expect(readFileSync(output, 'utf8')).toBe(cli('eval', '--help').stdout);
  });
});
