import { setFlagsFromString } from 'node:v8';

/**
 * Tunes the heap of a process that is ours and steps many environments. V8 may conclude from a few collections that
 * percepts live long, and then allocates them all in the old generation, which slows cheap steps by about a sixth.
 * This forbids that, on all threads.
 */
export function tuneHeapForSteps(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}
