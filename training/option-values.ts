// The values that `train`'s options take. This file imports nothing, so that neither the command's start nor a user's
// compiler has to load tfjs.
export const PRESET_NAMES = ['quick', 'velocity', 'mappo', 'guided', 'mappo-voxels'] as const;

/** The values of `--backend`. */
export const BACKEND_REQUESTS = ['auto', 'native', 'wasm'] as const;

/** The tfjs back end to learn on. `auto` is `native` if `@tensorflow/tfjs-node` is installed and loads, else `wasm`. */
export type BackendRequest = (typeof BACKEND_REQUESTS)[number];
