import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { readRecording } from '../../evaluation/recording/file.js';
import { cli, tempDir } from '../support/cli.js';
import { HOP, write, writeWall } from '../support/sweeps.js';

test('one seed gives one trajectory hash in two processes, and another seed gives another', () => {
  const wall = writeWall(tempDir());
  const run = (seed: string) => cli('run', '--scenario', wall, '--policy', 'greedy', '--seed', seed, '--json');
  const [first, again, other] = ['3', '3', '4'].map((seed) => JSON.parse(run(seed).stdout));
  expect(again).toEqual(first);
  expect(other.trajectoryHash).not.toBe(first.trajectoryHash);
  const number = expect.any(Number);
  expect(first).toEqual({
    ...{ q: number, qForfeit: number, qKeep: number, detected: number, points: 40, crashes: 0, simSeconds: number },
    physics: 'ideal',
    trajectoryHash: expect.stringMatching(/^[0-9a-f]+$/),
  });
});

test("flies a lone TypeScript module, keeps its chatter out of the JSON, and writes the mission's files", () => {
  const dir = tempDir();
  const policy = write(
    dir,
    'chatty.ts',
    `import { makeEnv } from 'caric-gym';
     import hop from ${JSON.stringify(HOP)};
     const kind: string = typeof makeEnv;
     console.log('makeEnv is a', kind);
     export default { drone: hop.drone };`,
  );
  const [csv, recording] = [join(dir, 'new', 'score.csv'), join(dir, 'flight.json.gz')];
  const files = ['--score-csv', csv, '--record', recording];
  const { stdout, stderr } = cli('run', '--scenario', writeWall(dir), '--policy', policy, '--json', ...files);
  expect(stderr).toContain('makeEnv is a function');
  const { q, detected } = JSON.parse(stdout);
  const { data } = Papa.parse<{ score: number }>(readFileSync(csv, 'utf8').trim(), {
    header: true,
    delimiter: ', ',
    dynamicTyping: true,
  });
  expect(q).toBeGreaterThan(5);
  expect(data).toHaveLength(detected);
  expect(data.reduce((sum, row) => sum + row.score, 0)).toBeCloseTo(q, 4);
  expect(readRecording(recording)).toMatchObject({ policy: 'chatty', seed: 0 });
});

test('says why a mission ended early', () => {
  const { stdout } = cli('run', '--scenario', writeWall(tempDir()), '--policy', 'idle', '--profile', 'fast');
  expect(stdout).toMatch(/^idle on wall, seed 0\nQ +\d[^]*no drone took off/);
});

test.each([
  [['--policy', 'gredy'], 'Did you mean "greedy"?'],
  [['--policy', 'idle', '--seed', '1.5'], 'Give a whole number from 0'],
])('refuses %j', (args, message) => {
  const { status, stdout, stderr } = cli('run', '--scenario', writeWall(tempDir()), ...args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(message);
});

test('no output replaces a file that an input names', () => {
  const dir = tempDir();
  writeWall(dir);
  const scenario = write(dir, 'short.yaml', 'version: 1\nbase: wall.json');
  const policy = write(dir, 'mine.mjs', "export { default } from './helper.mjs';");
  const helper = write(dir, 'helper.mjs', 'export default { drone() {} };');
  for (const [output, file, input] of [
    ['--record', join(dir, 'wall.obj'), '--scenario'],
    ['--score-csv', helper, '--policy'],
  ]) {
    const before = readFileSync(file, 'utf8');
    const { status, stderr } = cli('run', '--scenario', scenario, '--policy', policy, output, file);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`would replace a file of ${input}`)]);
    expect(readFileSync(file, 'utf8')).toBe(before);
  }
});

test("counts ignored commands, keeps late chatter out of the JSON, and ends despite a policy's timer", () => {
  const dir = tempDir();
  const act = '({ timeS }) => ({ flight: { velocity: [0, 0, timeS === 0 ? 99 : 1] } })';
  const source = `process.on('exit', () => console.log('bye'));
    setInterval(() => {}, 50);
    export default { drone: () => ({ act: ${act} }) };`;
  const wall = writeWall(dir, { fleet: { explorers: 2 } });
  const { stdout, stderr } = cli('run', '--scenario', wall, '--policy', write(dir, 'hasty.mjs', source), '--json');
  expect(JSON.parse(stdout).points).toBe(40);
  expect(stderr).toMatch(/were ignored: 2\.\nbye/);
});

test('says why it ends when a policy never finishes loading', () => {
  const dir = tempDir();
  const policy = write(dir, 'stuck.mjs', 'await new Promise(() => {});');
  const { status, stderr } = cli('run', '--scenario', writeWall(dir), '--policy', policy);
  expect([status, stderr]).toEqual([1, expect.stringContaining('await for ever')]);
});

test('records the flight of a policy that throws', () => {
  const dir = tempDir();
  const source = `export default { drone: () => ({ act({ timeS }) { if (timeS === 1) throw new Error('boom'); } }) };`;
  const [policy, recording] = [write(dir, 'boom.mjs', source), join(dir, 'flight.json.gz')];
  const { status, stderr } = cli('run', '--scenario', writeWall(dir), '--policy', policy, '--record', recording);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Error: boom')]);
  expect(readRecording(recording).q).toHaveLength(10);
  expect(stderr).toContain(readRecording(recording).error);
  expect(cli('view', recording).stderr).toContain('this mission failed');
});
