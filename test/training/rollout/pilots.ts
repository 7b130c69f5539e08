import type { TrainConfig } from '../../../training/config-schema.js';
import { resolveConfig } from '../../../training/config.js';
import { TrainingState } from '../../../training/state.js';

/** A mission that takes a fraction of a second. */
export const SHORT = 'mixed:tiny:budgetS=12:points=200';

/** The untrained actor of a config. */
export const pilotOf = (config: TrainConfig) =>
  TrainingState.start(resolveConfig(config), {}, { hashes: {}, first: null }, '.').pilot;
