// One side of the `training` benchmark: PPO on `team-v2`, which reports each update until it is ended.
import { tuneHeapForSteps } from '../../src/core/heap.js';
import { train } from '../../training/index.js';

// As the command does.
tuneHeapForSteps();
const [out, workers] = process.argv.slice(2);
await train({
  out,
  workers: Number(workers),
  backend: 'wasm',
  config: {
    preset: 'mappo-voxels',
    from: 'mappo-voxels',
    imitation: null,
    curriculum: [{ updates: 1000, missions: 16 }],
    ppo: { criticWarmUp: 0, learningRate: 0.00002 },
    validation: { missions: 1, every: 1000 },
  },
  onProgress: ({ row }) => row?.phase === 'ppo' && process.send?.({ decisions: row.decisions, cpuS: row.cpuS }),
});
