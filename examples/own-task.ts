// A task of your own, for `caric-gym train --options`: `solo-v2` with a reward for exploring, and a cost for a crash.
import type { TaskOptions } from 'caric-gym';

export default {
  task: 'solo-v2',
  reward: ['captured', 'undelivered', { type: 'exploration', weight: 0.02 }, { type: 'crash', weight: 20 }],
} as const satisfies TaskOptions;
