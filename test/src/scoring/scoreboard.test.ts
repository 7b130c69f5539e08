import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatScoreCsv, Scoreboard } from '../../../src/scoring/scoreboard.js';

const [POINTS, DRONES] = [4, 3];
const sum = (values: Iterable<number>) => [...values].reduce((a, b) => a + b, 0);
const bestOf = (sheets: number[][]) =>
  Array.from({ length: POINTS }, (_, point) => Math.max(0, ...sheets.map((sheet) => sheet[point])));

const event = fc.record({
  kind: fc.constantFrom(...Array<string>(12).fill('see'), ...Array<string>(5).fill('deliver'), 'crash'),
  drone: fc.nat(DRONES - 1),
  point: fc.nat(POINTS - 1),
  score: fc.integer({ min: 2, max: 10 }).map((tenths) => Math.fround(tenths / 10)),
});

test.each(['forfeit', 'keep'] as const)('under %s, running totals equal a recount exactly (seed 3)', (rule) => {
  fc.assert(
    fc.property(fc.array(event, { minLength: 40, maxLength: 60 }), (events) => {
      const board = new Scoreboard(POINTS, DRONES, rule);
      const blank = () => Array<number>(POINTS).fill(0);
      const model = Array.from({ length: DRONES }, () => ({ seen: blank(), held: blank(), dead: false }));
      for (const { kind, drone, point, score } of events) {
        const own = model[drone];
        if (own.dead) continue;
        const standings = [board.forfeit, board.keep, board.captured];
        const before = standings.map(({ total, credit }) => ({ total, credit: credit[drone] }));
        if (kind === 'see') {
          own.seen[point] = Math.max(own.seen[point], score);
          board.record(drone, [{ point, score, blurQuality: 1 }]);
        } else if (kind === 'deliver') {
          own.held = [...own.seen];
          board.deliver(drone);
        } else {
          own.dead = true;
          board.crash(drone);
        }
        const sheets = [
          model.map(({ dead, held }) => (dead ? blank() : held)),
          model.map(({ held }) => held),
          model.map(({ dead, held, seen }) => (dead ? (rule === 'keep' ? held : blank()) : seen)),
        ];
        const actual = standings.map((standing, i) => ({
          best: [...standing.best],
          totals: [standing.total, sum(standing.credit), before[i].total + standing.credit[drone] - before[i].credit],
          detected: standing.detected,
          difference: [...standing.difference],
        }));
        const expected = sheets.map((counted) => {
          const best = bestOf(counted);
          return {
            best,
            totals: [sum(best), sum(best), sum(best)],
            detected: best.filter(Boolean).length,
            difference: counted.map((_, without) => sum(best) - sum(bestOf(counted.toSpliced(without, 1)))),
          };
        });
        expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
        expect(board.undeliveredBy(drone)).toBe(sum(own.seen) - sum(own.held));
      }
    }),
    { seed: 3, numRuns: 60 },
  );
});

test('the summary splits quality into blur and resolution, and counts what never arrived', () => {
  const board = new Scoreboard(4, 2, 'forfeit');
  board.record(0, [{ point: 0, score: 0.25, blurQuality: 0.5 }]);
  board.record(0, [{ point: 1, score: 0.75, blurQuality: 1 }]);
  board.record(1, [{ point: 0, score: 1, blurQuality: 1 }]);
  board.deliver(0);
  board.deliver(1);
  board.record(1, [{ point: 2, score: 0.5, blurQuality: 1 }]);
  board.crash(1);
  expect(board.summary()).toEqual({
    q: 1,
    qForfeit: 1,
    qKeep: 1.75,
    detected: 2,
    points: 4,
    meanQuality: 0.5,
    meanBlurQuality: 0.75,
    meanResolutionQuality: 0.625,
    undelivered: 0.5,
  });
});

test('score.csv has a row for each detected point', () => {
  const positions = Float32Array.of(0, 0, 0, 1.1, -2, 123.45678);
  const normals = Float32Array.of(1, 0, 0, 0, 0.6, -0.8);
  expect(formatScoreCsv({ positions, normals }, Float32Array.of(0, 0.3))).toBe(
    'x, y, z, nx, ny, nz, score, idx\n1.1, -2, 123.45678, 0, 0.6, -0.8, 0.3, 1\n',
  );
});
