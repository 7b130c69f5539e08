export { builtInPolicy, POLICY_NAMES } from './registry.js';
export { greedyPolicy, type GreedySettings } from './simple/greedy.js';
export { idlePolicy } from './simple/idle.js';
export { randomPolicy } from './simple/random.js';
export { sweepPolicy } from './sweep/policy.js';
export type { SweepSettings } from './sweep/settings.js';
