export { evaluate, type EvaluateOptions, type Progress, type SweepOptions } from './evaluate.js';
export type { MissionResult } from './mission-result.js';
export { loadPolicy } from './policy-source.js';
export { rerun, type Rerun } from './rerun.js';
export type { Results } from './results.js';
