// The `ros` benchmark with `mappo-voxels`.
import { compareOverRos } from './ros.bench.js';

export const run = (): Promise<void> => compareOverRos('mappo-voxels');
