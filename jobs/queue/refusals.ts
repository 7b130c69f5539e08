// The errors with which a running Redis refuses a command. Inside a script, their code is not at the start.
import { messageOf } from '../../src/core/errors.js';

/** Whether the same command may work later: Redis is full, loading, busy, failing over or unable to save. */
export const isTemporary = (error: unknown): boolean =>
  /\b(OOM|LOADING|BUSY|READONLY|MASTERDOWN|NOREPLICAS|MISCONF)\b/.test(messageOf(error));

/** Whether the Redis user lacks the right to a command or a key. */
export const isForbidden = (error: unknown): boolean =>
  /\bNOPERM\b|The user executing the script can't|ACL failure in script/.test(messageOf(error));

/** Redis's reason, without the name of the script that met it. */
export const reasonOf = (error: unknown): string => messageOf(error).replace(/\.?( script: \w+, on @.*)?$/, '');

/** What to tell the user of an error that ends a run or a worker. */
export function describeFailure(label: string, error: unknown): string {
  const remedy = isForbidden(error) ? ' Give the Redis user the rights +@all -@dangerous ~caric-gym:*.' : '';
  return `The queue at ${label} failed: ${reasonOf(error)}.${remedy}`;
}
