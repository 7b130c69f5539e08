import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inUnit, readPointFile } from '../../../scenarios/points/read.js';
import { packagePath } from '../../../src/core/package.js';
import { chunks, fileMaker, refusal } from '../../support/files.js';

/** laspy 2.7 wrote these points to each file, with other scales and offsets on each axis, and a fourth that is withheld. */
const POINTS = [
  [20, 3, 4],
  [5, 12, 3.25],
  [10, 6, 15],
];
const fixture = (name: string) => packagePath('test', 'fixtures', 'las', name);

test.each<[string, number]>([
  ['1.1-format-1.las', 1],
  ['1.3-format-5.las', 1],
  ['1.4-format-7-extra-bytes.las', 1],
  ['1.2-format-3.laz', 1],
  ['1.4-format-6.laz', 1],
  // Both give their heights in meters.
  ['geokeys-feet.las', 0.3048],
  ['wkt-survey-feet.las', 1200 / 3937],
])('reads %s', async (name, meters) => {
  const handlers = process.listenerCount('uncaughtException');
  const { values } = inUnit(await readPointFile(fixture(name)), 1);
  expect(chunks(values, 6).map((point) => point.slice(0, 3))).toEqual(
    POINTS.map(([x, y, z]) => [x * meters, y * meters, z].map((value) => expect.closeTo(value, 9))),
  );
  expect(process.listenerCount('uncaughtException')).toBe(handlers);
});

test('a model in feet takes survey feet as its own', async () => {
  const { values } = inUnit(await readPointFile(fixture('wkt-survey-feet.las')), 0.3048);
  expect([...values.subarray(0, 3)]).toEqual([20, 3, 4 / 0.3048].map((value) => expect.closeTo(value, 9)));
});

test('refuses longitude and latitude', async () => {
  expect(await refusal(() => readPointFile(fixture('degrees.las')))).toMatch(/degrees/);
});

test.each(['1.4-format-7-extra-bytes.las', '1.2-format-3.laz'])('refuses %s once it is cut', async (name) => {
  const [bytes, put] = [readFileSync(fixture(name)), fileMaker()];
  for (const length of [4, 230, 300, bytes.length - 30]) {
    expect(await refusal(() => readPointFile(put(name, bytes.subarray(0, length))))).toMatch(/truncated/);
  }
});
