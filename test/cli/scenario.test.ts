import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { renderScene } from '../../envs/render/render.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { placePoints, readPointFile } from '../../scenarios/points/read.js';
import { cli, tempDir } from '../support/cli.js';
import { block, fileMaker, objText } from '../support/files.js';
import { describeShared, sharedPath } from '../support/shared.js';

test('scenario list gives scenes and generators', () => {
  const entries = JSON.parse(cli('scenario', 'list', '--json').stdout) as { name: string }[];
  expect(entries.map(({ name }) => name)).toEqual(expect.arrayContaining(['mbs', 'sail', 'mixed:tiny']));
});

test('scenario from-mesh makes a folder that passes scenario check, wherever it is moved', () => {
  const put = fileMaker();
  const mesh = put('Water Tower.OBJ', objText(block([-5000, -4000, 0], [5000, 4000, 12_000])));
  const make = ['scenario', 'from-mesh', mesh, '--out', join(put.dir, 'made'), '--points', '30', '--budget', '45'];
  expect(cli(...make)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(/^error: .*--units mm.*\n$/) });
  expect(cli(...make, '--units', 'mm').stdout).toMatch(/12 triangles, 10\.0 × 8\.0 × 12\.0 m/);
  renameSync(join(put.dir, 'made'), join(put.dir, 'moved'));
  const report = JSON.parse(cli('scenario', 'check', join(put.dir, 'moved', 'scenario.json'), '--json').stdout);
  expect(report).toMatchObject({ name: 'Water Tower', points: 30, budgetS: 45, reachablePoints: 30, warnings: [] });
});

test('scenario from-mesh writes a picture of the scene, and replaces no other without --force', async () => {
  const put = fileMaker();
  const make = ['scenario', 'from-mesh', put('hut.obj', objText(block([-5, -4, 0], [5, 4, 12]))), '--out', put.dir];
  const picture = put('preview.png', 'my own');
  expect(cli(...make)).toMatchObject({ status: 2, stderr: expect.stringContaining('preview.png would be replaced') });
  expect(JSON.parse(cli(...make, '--force', '--json').stdout).picture).toBe(picture);
  const pixels = PNG.sync.read(readFileSync(picture)).data.filter((_, i) => i % 4 < 3);
  expect(Buffer.from(renderScene((await loadScenario(put.dir)).scene(0)).data).equals(pixels)).toBe(true);
});

test('scenario from-mesh does not replace its own points, even with --force', () => {
  const put = fileMaker();
  const mesh = put('hut.obj', objText(block([-5, -4, 0], [5, 4, 12])));
  const text = 'FIELDS x y z nx ny nz\nSIZE 4 4 4 4 4 4\nTYPE F F F F F F\nPOINTS 1\nDATA ascii\n5 0 6 1 0 0\n';
  const points = put('points.pcd', text);
  const { status, stderr } = cli('scenario', 'from-mesh', mesh, '--points', points, '--out', put.dir, '--force');
  expect([status, stderr]).toEqual([2, expect.stringContaining('points.pcd, which is an input')]);
  expect(readFileSync(points, 'utf8')).toBe(text);
});

describeShared('import', () => {
  test('stops at the missing gantry of crane, or goes on and keeps every point at its index', async () => {
    const out = join(tempDir(), 'crane');
    const command = ['import', sharedPath('caric-cdc2023'), '--scene', 'crane', '--out', out];
    expect(cli(...command)).toMatchObject({ status: 2, stderr: expect.stringContaining('gantry_crane.stl') });
    expect(existsSync(out)).toBe(false);
    expect(cli(...command, '--skip-missing-meshes')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('2,982 of 8,037 points have no surface'),
    });
    const official = await readPointFile(
      sharedPath('caric-cdc2023', 'caric_mission', 'models', 'crane', 'crane_interest_points.pcd'),
    );
    expect((await loadScenario(out)).scene(0).points).toEqual(placePoints(official));
  });
});
