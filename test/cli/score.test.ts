import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importWorkspace } from '../../scenarios/caric/import.js';
import { saveScene } from '../../scenarios/storage/save.js';
import { packagePath } from '../../src/core/package.js';
import { defaultDrone } from '../../src/protocol/defaults.js';
import { hasLink } from '../../src/radio/line-of-sight.js';
import { cli, tempDir } from '../support/cli.js';
import { sceneOf, twoWalls } from '../support/missions.js';
import { describeShared, sharedPath } from '../support/shared.js';

const LOG = packagePath('test', 'fixtures', 'formats', 'flight-log-v1.jsonl');
const parseLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** `score --per-capture` must find the points that the official scorer did, with its scores. */
function expectOfficialScores(log: string, scenario: string, count: number, ...flags: string[]) {
  const { stdout, stderr } = cli('score', log, '--scenario', scenario, '--per-capture', ...flags);
  expect(stderr).toBe('');
  const actual: number[][][] = parseLines(stdout).map((line) => line.points);
  const official: number[][][] = parseLines(readFileSync(log, 'utf8')).map((line) => line.expect);
  const indices = (captures: number[][][]) => captures.map((points) => points.map(([index]) => index));
  expect(official).toHaveLength(count);
  expect(indices(actual)).toEqual(indices(official));
  const officialPairs = official.flat();
  expect(Math.max(...actual.flat().map(([, score], i) => Math.abs(score - officialPairs[i][1])))).toBeLessThan(1e-4);
}

test('the captures of the block scene match the official scorer', () => {
  const block = JSON.parse(readFileSync(packagePath('test', 'fixtures', 'block-scene.json'), 'utf8'));
  const fleet = [
    defaultDrone('sentosa', 'photographer', [-15, 0, 0.1], { desiredMmPerPixel: block.desiredMmPerPixel }),
  ];
  const dir = tempDir();
  const log = join(dir, 'block.jsonl');
  writeFileSync(log, block.captures.map((capture: object) => JSON.stringify(capture)).join('\n'));
  expectOfficialScores(
    log,
    saveScene(sceneOf({ fleet, triangles: block.triangles.flat(), points: block.points }), dir),
    40,
  );
});

test('score prints Q, and warns on standard error', () => {
  const scenario = saveScene(sceneOf({ ...twoWalls(), budgetS: 5 }), tempDir());
  const { stdout, stderr } = cli('score', LOG, '--scenario', scenario, '--json');
  expect(JSON.parse(stdout)).toMatchObject({
    q: 4,
    qForfeit: 4,
    qKeep: 4,
    qCaptured: 4,
    detected: 4,
    points: 4,
    crashes: 0,
  });
  expect(stderr).toMatch(/over 5 s after take-off: 1 of 4 lines/);
  expect(cli('score', LOG, '--scenario', scenario).stdout).toMatch(/^Q = 4.00, from 4 of 4 points/);
});

test('a missing log gets a short message and exit code 2', () => {
  expect(cli('score', 'no such.jsonl', '--scenario', 'mbs')).toEqual({
    status: 2,
    stdout: '',
    stderr: 'error: Cannot read no such.jsonl: there is no such file.\n',
  });
});

describeShared('the official vectors of mbs', () => {
  let imported: ReturnType<typeof importWorkspace> | undefined;
  const mbs = async () => (await (imported ??= importWorkspace(sharedPath('caric-cdc2023'), { scene: 'mbs' }))).scene;

  test('every capture matches', async () => {
    const log = sharedPath('vectors', 'mbs-captures.jsonl');
    expectOfficialScores(log, saveScene(await mbs(), tempDir()), 300, '--physics', 'ideal');
  });

  test('an imported scene loses the sightings that ODE and the hull do', async () => {
    const log = sharedPath('vectors', 'mbs-gazebo-captures.jsonl');
    const actual = parseLines(
      cli('score', log, '--scenario', saveScene(await mbs(), tempDir()), '--per-capture').stdout,
    );
    const verdicts = parseLines(readFileSync(log, 'utf8')).map((line, i) => {
      const seen = new Set(actual[i].points.map(([point]: number[]) => point));
      const lost = (points: number[]) => points.map((point) => !seen.has(point));
      return {
        seen: line.expect.map(([point]: number[]) => seen.has(point)),
        ray: lost(line.lostToRay),
        hull: lost(line.lostToBody),
      };
    });
    const all = verdicts.flatMap(({ seen, ray }) => [...seen, ...ray]);
    expect(all.filter(Boolean).length / all.length).toBeGreaterThan(0.995);
    expect(new Set(verdicts.flatMap(({ hull }) => hull))).toEqual(new Set([true]));
  });

  test('every link matches', async () => {
    const scene = await mbs();
    const links = parseLines(readFileSync(sharedPath('vectors', 'mbs-links.jsonl'), 'utf8'));
    const actual = links.map(({ a, offsetA, b, offsetB }) =>
      hasLink(scene, { position: a, antennaOffsetM: offsetA }, { position: b, antennaOffsetM: offsetB }, null),
    );
    expect(links).toHaveLength(300);
    expect(actual).toEqual(links.map(({ linked }) => linked));
  });
});
