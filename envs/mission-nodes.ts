// Kept outside the mission, because a snapshot copies all that a mission holds.
import type { Mission } from '../src/mission/mission.js';

const nodes = new WeakMap<Mission, ReadonlyMap<string, object>>();

export const setNodesOf = (mission: Mission, byName: ReadonlyMap<string, object>): void =>
  void nodes.set(mission, byName);

/** The agents and the policy's programs that fly an environment's mission, for a recording of their maps and intents. */
export const nodesOf = (mission: Mission): ReadonlyMap<string, object> => nodes.get(mission) ?? new Map();
