import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { PLYLoader } from 'three/examples/jsm/loaders/PLYLoader.js';
import { expect, test } from 'vitest';
import { cli, tempDir } from '../support/cli.js';
import { write, writeWall } from '../support/sweeps.js';

type Row = Record<'score' | 'reachable' | 'lossUnseen' | 'x', number> & { cause: string; drone: string | null };

test('run writes every point with the cause of its loss, and a flight log that scores the same', () => {
  const dir = tempDir();
  const [csv, ply, log] = ['points.csv', 'points.ply', 'flight.jsonl'].map((name) => join(dir, name));
  const scenario = ['--scenario', 'mixed:tiny:budgetS=10', '--seed', '2'];
  const flags = ['run', ...scenario, '--policy', 'greedy', '--profile', 'fast', '--json'];
  const { q, detected, points } = JSON.parse(cli(...flags, '--points', csv, '--flight-log', log).stdout);
  const { data } = Papa.parse<Row>(readFileSync(csv, 'utf8').trim(), { header: true, dynamicTyping: true });
  expect(data).toHaveLength(points);
  expect(data.reduce((total, { score }) => total + score, 0)).toBeCloseTo(q, 3);
  expect(data.filter(({ drone }) => drone !== null)).toHaveLength(detected);
  expect(data.map(({ cause }) => cause)).toEqual(expect.arrayContaining(['none', 'unseen', 'coarse']));
  for (const row of data.filter(({ cause }) => cause === 'unseen'))
    expect(row).toMatchObject({ score: 0, lossUnseen: row.reachable });
  expect(JSON.parse(cli('score', log, ...scenario, '--json').stdout)).toMatchObject({ q, detected });

  cli(...flags, '--points', ply);
  const { position, color } = new PLYLoader().parse(readFileSync(ply, 'utf8')).attributes;
  expect(position.getX(points - 1)).toBeCloseTo(data[points - 1].x, 4);
  const colorsOf = (cause: string): Set<number> =>
    new Set(data.flatMap((row, i) => (row.cause === cause ? color.getX(i) : [])));
  expect([colorsOf('none').size, colorsOf('unseen').size]).toEqual([1, 1]);
  expect(colorsOf('none')).not.toEqual(colorsOf('unseen'));
  expect(cli(...flags, '--points', join(dir, 'points.txt'))).toMatchObject({ status: 2 });
});

test("a mission that fails in its first tick leaves no earlier mission's files to pass for its own", () => {
  const dir = tempDir();
  const policy = write(dir, 'fails.mjs', `export default { drone: () => ({ act() { throw new Error('boom'); } }) };`);
  const [record, points] = [write(dir, 'mission.json.gz', 'earlier'), write(dir, 'points.csv', 'earlier')];
  const { status } = cli(
    'run',
    '--scenario',
    writeWall(dir),
    '--policy',
    policy,
    '--record',
    record,
    '--points',
    points,
  );
  expect(status).toBe(1);
  expect([record, points].filter((file) => existsSync(file) && readFileSync(file, 'utf8') === 'earlier')).toEqual([]);
});
