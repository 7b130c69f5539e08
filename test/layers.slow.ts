import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { packagePath } from '../src/core/package.js';
import { tempDir } from './support/cli.js';

const eslint = new ESLint({ cwd: packagePath() });

/** Whether the linter refuses a static import, a type import, a re-export and a dynamic import of `source`. */
async function refusals(file: string, source: string) {
  const forms = ['import "*";', 'import type {} from "*";', 'export { a } from "*";', 'await import("*");'];
  const code = forms.map((form) => form.replace('*', source)).join('\n');
  const [{ messages }] = await eslint.lintText(code, { filePath: packagePath(file) });
  return forms.map((_, i) => messages.some(({ line, ruleId }) => line === i + 1 && ruleId?.includes('no-restricted')));
}

test.each([
  ['src/mission/a.ts', '../../scenarios/load.js'],
  ['scenarios/a.ts', '../envs/index.js'],
  ['envs/a.ts', '../agents/index.js'],
  ['agents/star/a.ts', '../../evaluation/index.js'],
  ['src/mission/a.ts', '../../onboard/index.js'],
  ['onboard/a.ts', '../scenarios/index.js'],
  ['onboard/a.ts', '../envs/node/index.js'],
  ['agents/a.ts', '../jobs/job.js'],
  ['nn/a.ts', '../agents/index.js'],
  ['nn/a.ts', '../envs/node/index.js'],
  ['jobs/a.ts', '../evaluation/jobs/mission.js'],
  ['jobs/queue/a.ts', '../../training/jobs/rollout.js'],
  ['evaluation/a.ts', '../training/index.js'],
  ['training/a.ts', '../bridges/python/serve.js'],
  ['bridges/python/a.ts', '../../viewer/index.js'],
  ['bridges/ros/a.ts', '../../cli/options.js'],
  ['evaluation/a.ts', '../viewer/index.js'],
  ['viewer/a.ts', '../cli/main.js'],
  ['cli/a.ts', '../bench/main.js'],
  ['onboard/map/a.ts', '../../src/geometry/geometry.js'],
  ['onboard/core/a.ts', '../map/voxel-map.js'],
  ['onboard/map/kernel/a.ts', '../../team/kernel/gossip'],
  ['onboard/team/a.ts', '../control/clearance.js'],
  ['onboard/control/a.ts', '../guided/pilot.js'],
  ['onboard/control/a.ts', '../index.js'],
  ['onboard/guided/a.ts', '../autopilot/navigator.js'],
  ['onboard/autopilot/a.ts', '../../onboard/guided/pilot.js'],
  ['src/protocol/a.ts', '../mission/scene.js'],
  ['envs/node/a.ts', '../../src/mission/mission.js'],
  ['envs/node/a.ts', '../episode.js'],
  ['envs/spaces/a.ts', '../state.js'],
  ['envs/node/actions/a.ts', '../../rewards/ledger.js'],
  ['agents/star/a.ts', '../../src/scoring/capture.js'],
  ['agents/star/a.ts', '../../scenarios/load.js'],
  ['agents/a.ts', '../envs/index.js'],
  ['agents/a.ts', 'caric-gym'],
  ['envs/a.ts', '@tensorflow/tfjs-core'],
  ['scenarios/a.ts', 'bullmq'],
])('%s may not import %s', async (file, source) => {
  expect(await refusals(file, source)).toEqual([true, true, true, true]);
});

test.each([
  ['envs/a.ts', '../src/mission/mission.js'],
  ['onboard/map/kernel/a.ts', '../../core/kernel/grid'],
  ['onboard/autopilot/a.ts', '../control/clearance.js'],
  ['envs/node/a.ts', '../spaces/box.js'],
  ['envs/node/actions/a.ts', '../contracts.js'],
  ['envs/node/actions/a.ts', '../../../onboard/index.js'],
  ['agents/star/a.ts', '../../envs/node/index.js'],
  ['training/a.ts', '@tensorflow/tfjs-core'],
  ['jobs/queue/a.ts', 'bullmq'],
  ['evaluation/a.ts', '../jobs/job.js'],
  ['training/a.ts', '../evaluation/policy-source.js'],
  ['bridges/python/a.ts', '../../evaluation/index.js'],
])('%s may import %s', async (file, source) => {
  expect(await refusals(file, source)).toEqual([false, false, false, false]);
});

test.each([
  'await import(`../${String(1)}/jobs/mission.js`);',
  'await import("../training/" + String(1));',
  'export type A = import("../training/index.js").TrainResult;',
])('a layer cannot be reached by %s', async (code) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: packagePath('jobs/a.ts') });
  expect(messages.map(({ ruleId }) => ruleId)).toContain('no-restricted-syntax');
});

test.each([
  ['export {};', 0],
  ['import type { A } from "./a.js"; export type B = A;', 1],
  ['await import("./a.js");', 1],
])('where a.ts imports b.ts, and b.ts is %s, the check for circles exits with %i', (code, status) => {
  const folder = tempDir();
  writeFileSync(join(folder, 'a.ts'), 'import "./b.js"; export type A = 1;');
  writeFileSync(join(folder, 'b.ts'), code);
  const check = spawnSync('npm', ['run', 'circles', '--', join(folder, 'a.ts')], { cwd: packagePath() });
  expect(check.status, String(check.stdout)).toBe(status);
});
