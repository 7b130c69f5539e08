import type { TaskIdentity } from '../envs/task-identity.js';
import type { Variations } from './condition.js';

/** What to call one task that was flown on each of some scenarios, given what to call it on each, and their names. */
export function identityOfSweep(identities: readonly TaskIdentity[], scenarios: readonly string[]): TaskIdentity {
  const [{ task, baseTask = task }] = identities;
  if (identities.length === 1 || baseTask === undefined) return identities[0];
  const changes = identities.flatMap(({ taskChanges = {} }) => Object.entries(taskChanges));
  return { baseTask, taskChanges: { ...Object.fromEntries(changes), scenario: [...scenarios] } };
}

/** What to call the task of a whole study: each varied key is a change, with the list of its values. */
export function identityOfStudy({ identity, vary }: { identity: TaskIdentity; vary?: Variations }): TaskIdentity {
  const { task, baseTask = task, taskChanges } = identity;
  return vary && baseTask ? { baseTask, taskChanges: { ...taskChanges, ...vary } } : identity;
}
