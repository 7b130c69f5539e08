import { setFlagsFromString } from 'node:v8';

/** Tunes the heap of a process that is ours and steps many environments, on all its threads. */
export function tuneHeapForSteps(): void {
  // V8 may conclude from a few collections that percepts live long, and then allocates them all in the old generation,
  // which slows cheap steps by about a sixth.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Little survives a step, so a parallel scavenge mostly waits for its helper threads, on cores that workers need.
  setFlagsFromString('--no-parallel-scavenge');
}
