export type { ModuleEdit } from '../agents/learned/module-edit.js';
export type { NetworkBuilder, NetworkSpec } from '../agents/learned/networks/own-model.js';
export { acceptEdit } from './accept-edit.js';
export type { TrainConfig } from './config-schema.js';
export { TrainingError } from './errors.js';
export type { MetricsRow } from './output/metrics-log.js';
export { train, type TrainOptions, type TrainProgress, type TrainResult } from './train.js';
