export type { Variations } from './condition.js';
export type { TrainingRuns } from './entries.js';
export {
  evaluate,
  type EvaluateOptions,
  type EvaluateTaskOptions,
  type EvaluateProgress,
  type RerunOptions,
} from './evaluate.js';
export type { MissionResult } from './mission-result.js';
export { loadPolicy } from './policy-source.js';
export { rerun, type RerunResult } from './rerun.js';
export { readResults } from './results-file.js';
export type { Results } from './results.js';
