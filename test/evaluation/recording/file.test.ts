import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { packagePath } from '../../../src/core/package.js';
import { parseWithDeltas, stringifyWithDeltas } from '../../../evaluation/recording/deltas.js';
import { readRecording, writeRecording } from '../../../evaluation/recording/file.js';
import { tempDir } from '../../support/cli.js';
import { MARKUP, recordWall } from '../../support/recording.js';

const { recording } = recordWall();
const json = stringifyWithDeltas(recording);

function fileOf(content: string | Uint8Array) {
  const path = join(tempDir(), 'flight.json.gz');
  writeFileSync(path, content);
  return path;
}

function edited(edit: (document: ReturnType<typeof JSON.parse>) => void) {
  const document = JSON.parse(json);
  edit(document);
  return JSON.stringify(document);
}

test('deltas give back any list of 32-bit integers (seed 5)', () => {
  const roundTrip = fc.property(fc.int32Array(), fc.string(), (list, name) => {
    const value = { name, nested: [{ list }], plain: [1.5, 2] };
    expect(parseWithDeltas(stringifyWithDeltas(value))).toEqual(value);
  });
  fc.assert(roundTrip, { seed: 5 });
});

test('a recording comes back as it was written, and always as the same bytes', () => {
  const [first, second] = ['a', 'b'].map((name) => join(tempDir(), name, 'flight.json.gz'));
  writeRecording(first, recording);
  writeRecording(second, recordWall().recording);
  expect(readRecording(first)).toEqual(recording);
  expect(readFileSync(first).equals(readFileSync(second))).toBe(true);
});

test('reads an unzipped recording, also with a byte-order mark', () => {
  expect(readRecording(fileOf(`\uFEFF${json}\r\n`))).toEqual(recording);
});

test('opens a file of version 1', () => {
  const stored = readRecording(packagePath('test', 'fixtures', 'formats', 'recording-v1.json.gz'));
  expect(stored).toMatchObject({ version: 1, policy: MARKUP, seed: 3, frameS: 0.1 });
  expect(stored.q.at(-1)).toBeCloseTo(96.108, 3);
  expect(stored.drones[0].track.zMm.at(-1)).toBe(3000);
  expect(stored.drones[2].crash).toEqual({ frame: 152, other: null });
});

test('opens a file that names its physics', () => {
  const stored = readRecording(packagePath('test', 'fixtures', 'formats', 'recording-gazebo-v1.json.gz'));
  expect(stored).toMatchObject({ version: 1, scenario: 'windy', policy: 'greedy', physics: 'gazebo' });
  expect(stored.q).toHaveLength(68);
});

test('opens a file of a changed task, and one of a mission that failed', () => {
  const [changed, failed] = ['intents', 'failed'].map((kind) =>
    readRecording(packagePath('test', 'fixtures', 'formats', `recording-${kind}-v1.json.gz`)),
  );
  expect(changed).toMatchObject({
    baseTask: 'team-v2',
    taskChanges: { scenario: 'mixed:tiny:budgetS=4' },
    heldToTask: true,
  });
  expect(failed.error).toContain('out of ideas');
});

test.each([
  ['an empty file', '', 'is empty'],
  ['text', 'hello', 'not valid JSON. Make one with `caric-gym run --record FILE`'],
  ['an image', Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 13), 'is not a recording'],
  ['other JSON', '{"version":7}', 'is not a recording'],
  ['null', 'null', 'is not a recording'],
  ['half a file', gzipSync(json).subarray(0, 900), 'cut short'],
  ['a later version', edited((file) => (file.version = 2)), 'version: 2 is newer'],
  ['no frames', edited((file) => (file.q = [])), 'q: must have at least 1'],
  ['a missing field', edited((file) => delete file.station), 'station: is missing'],
  ['a fraction', edited((file) => (file.triangles.deltas[0] = 0.5)), 'triangles: must be { "deltas"'],
  ['a short track', edited((file) => file.drones[1].track.zMm.deltas.pop()), 'drones[1].track.zMm has'],
  ['short commands', edited((file) => file.drones[1].commands.kinds.deltas.pop()), 'drones[1].commands.kinds has'],
  ['a strange command', edited((file) => (file.drones[0].commands.kinds.deltas[0] = 9)), 'commands.kinds holds 9'],
  ['a short map', edited((file) => file.drones[0].map.known.frames.deltas.pop()), 'drones[0].map.known.frames has'],
  ['a missing vertex', edited((file) => (file.triangles.deltas[0] = 8)), 'triangles holds 8, outside 0 to 7'],
  ['a missing node', edited((file) => (file.links[0].b = 4)), 'links[0] holds 4'],
  ['a late crash', edited((file) => (file.drones[2].crash.frame = 999)), 'drones[2].crash.frame holds 999'],
])('names the file and the fault in %s', (_, content, message) => {
  const path = fileOf(content);
  expect(() => readRecording(path)).toThrow(InputError);
  expect(() => readRecording(path)).toThrow(path);
  expect(() => readRecording(path)).toThrow(message);
});
