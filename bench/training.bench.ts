// The same PPO updates on `team-v1` with one worker and with two, in turn.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { train, type TrainConfig } from '../training/index.js';

const UPDATES = 12;
/** These compile the code and fill the pipeline. The last one has no missions to overlap with. */
const WARM_UP = 3;

async function rateWith(workers: number): Promise<{ workers: number; 'decisions/s': number; 'cores busy': number }> {
  const out = mkdtempSync(join(tmpdir(), 'caric-bench-'));
  const config: TrainConfig = {
    preset: 'mappo-voxels',
    from: 'mappo-voxels',
    imitation: null,
    curriculum: [{ updates: UPDATES, missions: 16 }],
    ppo: { criticWarmUp: 0 },
    validation: { missions: 1 },
  };
  const { metrics } = await train({ out, config, workers, backend: 'wasm' }).finally(() =>
    rmSync(out, { recursive: true }),
  );
  const rows = metrics.filter(({ phase }) => phase === 'ppo');
  const over = (name: 'wallS' | 'cpuS' | 'decisions'): number => rows[UPDATES - 2][name] - rows[WARM_UP - 1][name];
  return {
    workers,
    'decisions/s': Math.round(over('decisions') / over('wallS')),
    'cores busy': Number((over('cpuS') / over('wallS')).toFixed(2)),
  };
}

export async function run(): Promise<void> {
  const rates = [await rateWith(1), await rateWith(2)];
  console.table(rates);
  console.log(`Two workers against one: ${(rates[1]['decisions/s'] / rates[0]['decisions/s']).toFixed(2)}`);
}
