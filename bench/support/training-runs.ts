// Short runs of `mappo-voxels` in both its forms. They start from trained actors, whose missions cost what a long run's do.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tuneHeapForSteps } from '../../src/core/heap.js';
import { packagePath } from '../../src/core/package.js';
import { train, type MetricsRow, type TrainConfig, type TrainOptions } from '../../training/index.js';

/** Each has its preset's number of missions in an update. */
export const FORMS = {
  'pose network, team-v2': { task: 'team-v2', from: 'mappo-voxels', missions: 16 },
  'voxel network, team-v1': { task: 'team-v1', from: packagePath('results', 'voxels'), missions: 32 },
} as const;

export type Form = (typeof FORMS)[keyof typeof FORMS];

/** Trains, and gives what `read` said as each step had been saved. */
export async function readingsOf<Reading>(
  { task, from, missions }: Form,
  {
    updates,
    imitation = null,
    ...where
  }: Pick<TrainOptions, 'queue' | 'workers'> & Pick<TrainConfig, 'imitation'> & { updates: number },
  read: () => Reading | Promise<Reading>,
): Promise<(Reading & MetricsRow)[]> {
  // As the command does.
  tuneHeapForSteps();
  const out = mkdtempSync(join(tmpdir(), 'caric-bench-'));
  const readings: Promise<Reading & MetricsRow>[] = [];
  const [curriculum, ppo, validation] = [[{ updates, missions }], { criticWarmUp: 0 }, { missions: 1 }];
  await train({
    out,
    backend: 'wasm',
    config: { preset: 'mappo-voxels', task, from, imitation, curriculum, ppo, validation },
    onProgress: ({ row }) => row && readings.push(Promise.resolve(read()).then((reading) => ({ ...row, ...reading }))),
    ...where,
  }).finally(() => rmSync(out, { recursive: true }));
  return Promise.all(readings);
}
