// Trains each kind of network on the native back end and on wasm. The two must learn the same, but for rounding.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { train } from '../dist/training/index.js';
import { scratchFolder } from './support/programs.js';

const scenarios = ['mixed:tiny:budgetS=10:points=200'];
const CONFIGS = {
  scorer: { preset: 'quick' },
  perceptron: { preset: 'velocity' },
  poses: { task: 'team-v2' },
  voxels: { task: 'team-v1', network: { hidden: [16, 8], recurrent: true } },
  own: { options: 'examples/own-task.ts', network: { module: 'examples/own-network.ts' } },
};
/** Means over the update's steps, so they also show where the earlier steps led. */
const METRICS = ['policyLoss', 'valueLoss', 'entropy', 'kl', 'gradientNorm'];

const folder = scratchFolder('native');
for (const [name, config] of Object.entries(CONFIGS)) {
  const rows = {};
  for (const backend of ['native', 'wasm']) {
    const out = join(folder, `${name}-${backend}`);
    const { metrics } = await train({
      out,
      workers: 1,
      // `auto` takes the native back end for a user's network, and wasm for the others.
      backend: (backend === 'native') === (name === 'own') ? 'auto' : backend,
      config: {
        ...config,
        curriculum: [{ scenarios, updates: 1, missions: 2 }],
        ppo: { epochs: 3 },
        validation: { missions: 1 },
      },
    });
    assert.equal(JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8')).backend, backend);
    rows[backend] = metrics.find(({ phase }) => phase === 'ppo');
  }
  assert.ok(rows.native.kl > 1e-6, `The ${name} network did not learn.`);
  for (const metric of METRICS) {
    const [native, wasm] = [rows.native[metric], rows.wasm[metric]];
    console.log(`${name}, ${metric}: ${native} on native, ${wasm} on wasm`);
    assert.ok(Math.abs(native - wasm) <= 1e-6 + 1e-3 * Math.abs(wasm), 'The back ends disagree.');
  }
}
