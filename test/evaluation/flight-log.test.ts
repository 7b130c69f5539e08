import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scoreEachCapture, scoreFlight } from '../../evaluation/flight-log/score.js';
import { readFlightLog } from '../../evaluation/flight-log/read.js';
import { InputError } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import { Mission } from '../../src/mission/mission.js';
import { tempDir } from '../support/cli.js';
import { fly, sceneOf, twoWalls } from '../support/missions.js';

const CLEAN = readFileSync(packagePath('test', 'fixtures', 'formats', 'flight-log-v1.jsonl'), 'utf8');
const LINES = CLEAN.trim().split('\n');
const scene = sceneOf(twoWalls());

function read(content: string | Buffer, dir = tempDir()) {
  const path = join(dir, 'My Flight.JSONL');
  writeFileSync(path, content);
  return readFlightLog(path);
}
const contentOf = (content: string | Buffer, dir?: string) => read(content, dir).map((it) => ({ ...it, where: '' }));
const flightOf = (lines: string[], budgetS = 600) => scoreFlight({ ...scene, budgetS }, read(lines.join('\n')));

describe('reading', () => {
  test('a log of version 1', () => {
    const entries = read(CLEAN);
    expect(entries.map(({ trigger, crashed }) => [trigger, crashed].join()).slice(1)).toEqual([
      'true,false',
      'false,false',
      'true,true',
    ]);
    expect(entries[1]).toMatchObject({
      timeS: 0.1,
      agent: 'b',
      body: { position: [10, 0, 5], orientation: [0, 0, 0, 1], velocity: [0, 0, 0], angularVelocity: [0, 0, 0.01] },
      gimbal: { pitchRad: 0.1, yawRad: -0.2, pitchRateRadPerS: 0.03, yawRateRadPerS: 0.04 },
    });
  });

  test('however it was saved (seed 5)', () => {
    const dir = tempDir();
    const saved = fc.record({
      title: fc.constantFrom('', 'Flight 3, "windy"\n', '# {t, agent}\n'),
      extra: fc.constantFrom('', '"note":"# a, ] // nan \\" }",', '"battery":NaN,"more":{"t":[-Infinity,],},'),
      after: fc.constantFrom('', ' ', ',', ' // ok', ', # "ok', '\n', '\n /* gap */\t'),
      newline: fc.constantFrom('\n', '\r\n', '\r'),
      mark: fc.constantFrom('', '\uFEFF'),
      encoding: fc.constantFrom('utf8' as const, 'utf16le' as const),
    });
    const expected = contentOf(CLEAN);
    fc.assert(
      fc.property(saved, ({ title, extra, after, newline, mark, encoding }) => {
        const text = title + LINES.map((line) => `{${extra}${line.slice(1)}${after}`).join('\n');
        const start = encoding === 'utf16le' ? '\uFEFF' : mark;
        expect(contentOf(Buffer.from(start + text.replaceAll('\n', newline), encoding), dir)).toEqual(expected);
      }),
      { seed: 5, numRuns: 60 },
    );
  });

  test('a log that is cut within a line, at either end, is refused (seed 6)', () => {
    const dir = tempDir();
    fc.assert(
      fc.property(fc.integer({ min: 1, max: LINES[0].length - 1 }), (cut) => {
        expect(() => read(`${LINES[1]}\n${LINES[0].slice(0, cut)}`, dir)).toThrow(/line 2: .*truncated/);
        expect(() => read(CLEAN.slice(cut), dir)).toThrow(/line 1: .*not valid JSON/);
      }),
      { seed: 6, numRuns: 40 },
    );
  });

  test.each([
    ['[0,0,5]', '[0,NaN,5]', /line 1: position\[1\]: must be a finite number/],
    ['[0,0,5]', '[0,1e999,5]', /position\[1\]/],
    ['[0,0,5]', '[0,5]', /position/],
    ['"velocity"', '"velocty"', /velocity: is missing/],
    ['"yawRate"', '"yaw_rate"', /gimbal.yawRate: is missing/],
    ['[0,0,0,1]', '[0,0,0,0]', /orientation: must be a unit quaternion/],
    ['"pitch":0', '"pitch":45', /gimbal.pitch: .*radians/],
    ['"version":1', '"version":2', /version: 2 is newer/],
    [CLEAN, 't,x,y,z\n0,1,2,3\n', /holds no captures/],
    [CLEAN, `[${LINES.join()}]`, /line 1: .*one whole JSON object on each line/],
    [CLEAN, JSON.stringify(JSON.parse(LINES[0]), null, 2), /line 1: .*one whole JSON object on each line/],
  ])('fault %#', (good, bad, message) => {
    expect(() => read(CLEAN.replace(good, bad))).toThrow(message);
    expect(() => read(CLEAN.replace(good, bad))).toThrow(InputError);
  });
});

describe('scoring', () => {
  test('a score counts once its drone has been in sight of the station', () => {
    expect(flightOf(LINES.slice(0, 2)).scoreboard.summary()).toMatchObject({ q: 3, undelivered: 1 });
    expect(flightOf(LINES.slice(0, 3)).scoreboard.q).toBe(4);
  });

  test('lines are taken in order of time, up to the budget', () => {
    const reversed = LINES.slice(0, 3).reverse();
    expect(flightOf(reversed, 5)).toMatchObject({ late: 0, scoreboard: { q: 4 } });
    expect(flightOf(reversed, 4.9)).toMatchObject({ late: 1, scoreboard: { q: 3 } });
  });

  test('a crash follows both rules, and odd lines are counted', () => {
    const result = flightOf([...LINES, LINES[1], LINES[0].replace('"t":0', '"t":9')]);
    expect(result).toMatchObject({ afterCrash: 1, hasty: 1, scoreboard: { qForfeit: 1, qKeep: 4 } });
  });

  test('an unknown agent is refused, unless it can make no difference', () => {
    const entries = read(LINES[0].replace('"a"', '"stranger"'));
    const [a, b] = scene.fleet;
    const mixed = { ...scene, fleet: [a, { ...b, camera: { ...b.camera, desiredMmPerPixel: 1 } }] };
    expect(scoreEachCapture(scene, entries)[0].join(' ')).toBe('0,1 1,1 2,1');
    expect(() => scoreEachCapture(mixed, entries)).toThrow(/no drone called "stranger"/);
    expect(() => scoreFlight(scene, entries)).toThrow(/line 1: agent: .*a, b/);
    expect(() => flightOf([LINES[0].replace('"t":0,', '')])).toThrow(/line 1: t: is missing/);
  });

  test('the log of a mission gets the Q of that mission', () => {
    const parts = twoWalls();
    const points = Array.from({ length: 90 }, (_, i) => [i % 2 ? 4 : 14, (i % 15) - 7, 0.1 * i, -1, 0, 0]);
    const mission = new Mission(sceneOf({ ...parts, points, budgetS: 6 }), { seed: 0, profile: 'fast' });
    const lines: string[] = [];
    const commands = {
      a: { flight: { position: [-4, 4, 7], yawRad: -0.5 } },
      b: { flight: { velocity: [0, 0, 2] } },
    } as const;
    fly(mission, 9, commands, () => {
      for (const { name, odometry } of mission.status()) {
        const gimbal = { pitch: 0, yaw: 0, pitchRate: 0, yawRate: 0 };
        lines.push(JSON.stringify({ t: 1.7e9 + mission.timeS, agent: name, ...odometry, gimbal }));
      }
    });
    const { scoreboard, late, hasty } = scoreFlight(mission.scene, read(lines.join('\n')));
    expect(scoreboard.q).toBeGreaterThan(20);
    expect([scoreboard.summary(), late, hasty]).toEqual([mission.scoreboard.summary(), 0, 0]);
  });
});
