import { copyFileSync, linkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkOutputs } from '../../cli/writable.js';
import { withFilesRead } from '../../files/read.js';
import { loadScenario } from '../../scenarios/storage/load.js';
import { shippedCheckpoint } from '../../agents/learned/policy.js';
import { policyFiles } from '../../evaluation/policy-source.js';
import { fileMaker } from '../support/files.js';
import { writeWall } from '../support/sweeps.js';

test('an output may replace any file but an input or another output, under whatever name', () => {
  const put = fileMaker();
  const at = (...parts: string[]) => join(put.dir, ...parts);
  const inputs = { '--in': [put('real/input', '')] };
  linkSync(at('real', 'input'), at('twin'));
  symlinkSync(at('real'), at('alias'), 'junction');
  for (const path of [at('twin'), at('alias', 'input')]) {
    expect(() => checkOutputs({ '--a': path }, inputs)).toThrow('would replace a file of --in');
  }
  const both = { '--a': at('real', 'new', 'out'), '--b': at('alias', 'new', 'out') };
  expect(() => checkOutputs(both, inputs)).toThrow('would replace a file of --a');
  expect(() => checkOutputs({ '--a': put('old', 'text'), '--b': undefined }, inputs)).not.toThrow();
  for (const path of ['', put.dir, `${at('folder')}/`]) {
    expect(() => checkOutputs({ '--a': path }, inputs)).toThrow('name a file');
  }
});

test("a scenario's files are its bases, meshes and points, and a training folder's are its checkpoints", async () => {
  const put = fileMaker();
  const base = writeWall(put.dir);
  const points = put('points.csv', '5,0,4,-1,0,0');
  const scenario = put('scenario.yaml', 'version: 1\nbase: wall.json\npoints: points.csv');
  const [, files] = await withFilesRead(() => loadScenario(put.dir));
  expect(files).toEqual([scenario, base, join(put.dir, 'wall.obj'), points]);
  const checkpoints = [put('best.safetensors', ''), put('last.safetensors', '')];
  copyFileSync(shippedCheckpoint('mappo'), checkpoints[0]);
  expect(policyFiles(put.dir).sort()).toEqual(checkpoints);
});
