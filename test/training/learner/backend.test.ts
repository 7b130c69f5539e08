import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/core/package.js';
import { chooseBackend } from '../../../training/learner/backend.js';
import { tempDir } from '../../support/cli.js';

const installed = createRequire(import.meta.url)
  .resolve.paths('@tensorflow/tfjs-node')!
  .some((folder) => existsSync(join(folder, '@tensorflow', 'tfjs-node')));

test.skipIf(installed)(
  'a native package that does not load leaves `auto` on wasm, and is an error for `native`',
  () => {
    const modules = tempDir();
    const broken = join(modules, '@tensorflow', 'tfjs-node');
    mkdirSync(broken, { recursive: true });
    writeFileSync(
      join(broken, 'index.js'),
      "throw new Error(require('util').isNullOrUndefined(null) && 'no binding\\nmore')",
    );
    const backend = pathToFileURL(packagePath('dist', 'training', 'learner', 'backend.js'));
    const script = `
    // As on Node 23 and later.
    delete require('util').isNullOrUndefined;
    import('${backend}').then(async ({ chooseBackend }) => {
      console.log((await chooseBackend('auto')).note);
      await chooseBackend('native').catch((error) => console.log(error.name, error.message));
    });`;
    const env = { ...process.env, NODE_PATH: modules };
    expect(spawnSync(process.execPath, ['-e', script], { encoding: 'utf8', env }).stdout.trim().split('\n')).toEqual([
      'Learning on the wasm back end, since @tensorflow/tfjs-node did not load (no binding).',
      'InputError backend: @tensorflow/tfjs-node did not load (no binding). Install it with npm, or choose wasm.',
    ]);
  },
);

test.skipIf(installed)('without the native package, the note does not read as an error', async () => {
  expect((await chooseBackend('auto')).note).toBe(
    'Learning on the wasm back end, since the optional @tensorflow/tfjs-node is not installed.',
  );
});
