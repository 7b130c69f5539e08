// Labels are kept outside the mission, because a snapshot copies all that a mission holds.
import type { Mission } from '../src/mission/mission.js';
import type { TaskIdentity } from './task-identity.js';

/** The task of a mission, and whether all its drones were held to that task's observations and actions. */
export type TaskLabel = TaskIdentity & { heldToTask?: boolean };

const labels = new WeakMap<Mission, () => TaskLabel>();

/** Few episodes are recorded, so the label is worked out only when it is asked for. */
export const setTaskLabel = (mission: Mission, label: () => TaskLabel): void => void labels.set(mission, label);

/** Empty for a mission with no task, and for one that came from a snapshot. */
export const taskLabelOf = (mission: Mission): TaskLabel => labels.get(mission)?.() ?? {};
