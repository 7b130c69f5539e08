import type { Mission } from '../../src/mission/mission.js';

export interface TermSettings {
  /** Multiplies the term. Default 1. */
  readonly weight?: number;
  /** `drone` (default): each agent gets its own part. `team`: each agent gets the sum over all drones. */
  readonly credit?: 'drone' | 'team';
}

/** One summand of the reward. It may read ground truth. Its state goes in its memory, which snapshots save. */
export interface RewardTerm<Memory = unknown> extends TermSettings {
  readonly name: string;
  start?(mission: Mission): Memory;
  /** What each drone earned in the tick that just passed, in fleet order. */
  earned(mission: Mission, memory: Memory): ArrayLike<number>;
}

export type RewardName = 'delivered' | 'captured' | 'difference' | 'crash' | 'time' | 'exploration';

/** A built-in term by name, one with settings, or a user's own. */
export type RewardOption = RewardName | ({ readonly type: RewardName } & TermSettings) | RewardTerm;
