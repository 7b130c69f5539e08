import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { packagePath } from '../src/core/package.js';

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
  ['evaluation/a.ts', '../viewer/index.js'],
  ['viewer/a.ts', '../cli/main.js'],
  ['cli/a.ts', '../bench/main.js'],
  ['onboard/map/a.ts', '../../src/geometry/geometry.js'],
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
  ['envs/node/a.ts', '../spaces/box.js'],
  ['envs/node/actions/a.ts', '../contracts.js'],
  ['envs/node/actions/a.ts', '../../../onboard/index.js'],
  ['agents/star/a.ts', '../../envs/node/index.js'],
  ['training/a.ts', '@tensorflow/tfjs-core'],
])('%s may import %s', async (file, source) => {
  expect(await refusals(file, source)).toEqual([false, false, false, false]);
});
