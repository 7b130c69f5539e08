import fs, { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lockFolder } from '../../../files/lock.js';
import { loadScenario, saveScene } from '../../../scenarios/index.js';
import { hashScene } from '../../../scenarios/model/hash.js';
import { cli, tempDir } from '../../support/cli.js';
import { block, fileMaker, objText, refusal } from '../../support/files.js';

/** Runs `work`, and calls `before` ahead of each of its changes to the disk. */
function watching(before: () => void, work: () => unknown) {
  const real = { writeFileSync: fs.writeFileSync, renameSync: fs.renameSync, rmSync: fs.rmSync };
  for (const [name, call] of Object.entries(real)) {
    Object.assign(fs, { [name]: (...args: unknown[]) => (before(), Reflect.apply(call, fs, args)) });
  }
  syncBuiltinESMExports();
  try {
    work();
  } finally {
    Object.assign(fs, real);
    syncBuiltinESMExports();
  }
}

async function towerScene(heightM: number) {
  const file = fileMaker()('tower.obj', objText(block([-5, -4, 0], [5, 4, heightM])));
  const boxes = [{ center: [0, 0, 10] as const, size: [14, 12, 20] as const }];
  const settings = { meshes: [file], boxes, points: { count: 5 }, fleet: { explorers: 1 }, budgetS: heightM };
  return (await loadScenario({ version: 1, ...settings } as never)).scene(0);
}

async function savedFolder() {
  const put = fileMaker();
  const [old, next] = [await towerScene(12), await towerScene(18)];
  put('notes.txt', 'mine');
  saveScene(old, put.dir);
  return { folder: put.dir, old, next };
}

const FILES = ['notes.txt', 'points.pcd', 'scenario.json', 'structure.stl'];
const hashIn = async (folder: string) => (await loadScenario(folder)).hash;

test('wherever a replacement is killed, the folder holds one whole scenario, and the next one tidies it', async () => {
  const { folder, old, next } = await savedFolder();
  const moments: string[] = [];
  const keepCopy = () => {
    moments.push(tempDir());
    cpSync(folder, moments.at(-1)!, { recursive: true, filter: (path) => !path.includes('.lock-') });
  };
  watching(keepCopy, () => saveScene(next, folder, { force: true }));
  const hashes = await Promise.all(moments.map(hashIn));
  expect([...new Set(hashes)]).toEqual([hashScene(old), hashScene(next)]);

  const halfway = moments[hashes.indexOf(hashScene(next)) + 1];
  saveScene(old, halfway, { force: true });
  expect([readdirSync(halfway), await hashIn(halfway)]).toEqual([FILES, hashScene(old)]);
  expect([readdirSync(folder), readFileSync(join(folder, 'notes.txt'), 'utf8')]).toEqual([FILES, 'mine']);
});

test.each([2, 5, 8])('a disk that is full at write %i leaves the old scenario, and nothing else', async (last) => {
  const { folder, old, next } = await savedFolder();
  let writes = 0;
  const fill = () => {
    if (++writes === last) throw new Error('no space left on device');
  };
  expect(await refusal(() => watching(fill, () => saveScene(next, folder, { force: true })))).toMatch(
    /Nothing .* was changed.*no space/,
  );
  expect([readdirSync(folder), await hashIn(folder)]).toEqual([FILES, hashScene(old)]);
});

test('a folder in the place of a file stops the replacement before it starts', async () => {
  const { folder, old, next } = await savedFolder();
  mkdirSync(join(folder, 'preview.png'));
  const options = { force: true, extraFiles: { 'preview.png': Uint8Array.of(1) } };
  expect(await refusal(() => saveScene(next, folder, options))).toMatch(/preview\.png is not a file/);
  rmSync(join(folder, 'preview.png'), { recursive: true });
  expect([readdirSync(folder), await hashIn(folder)]).toEqual([FILES, hashScene(old)]);
});

test('neither a program nor a command writes to a folder that another is writing', async () => {
  const { folder, old, next } = await savedFolder();
  const mesh = fileMaker()('hut.obj', objText(block([-5, -4, 0], [5, 4, 9])));
  const unlock = lockFolder(folder);
  expect(await refusal(() => saveScene(next, folder, { force: true }))).toMatch(/in use/);
  const { status, stderr } = cli('scenario', 'from-mesh', mesh, '--out', folder, '--force');
  unlock();
  expect([status, stderr, await hashIn(folder)]).toEqual([2, expect.stringMatching(/in use/), hashScene(old)]);
});
