import { packagePath } from '../../dist/src/core/package.js';

/** Where a file of a kept training run lies. `team-0` ships with the package, but for its start. */
export function runFile(run, name) {
  if (run !== 'team-0' || name === 'start.safetensors') return packagePath('results', run, name);
  const shipped = name === 'best.safetensors' ? ['mappo-voxels.safetensors'] : ['mappo-voxels', name];
  return packagePath('agents', 'learned', 'weights', ...shipped);
}
