import type { Targets } from './targets.js';

/** Evidence fades over this many expected points. */
const MEMORY_POINTS = 60;
/** Keeps some worth in searching again, for when nothing else is left to do. */
const MIN_WORTH = 0.03;

/**
 * Learns how many hidden points a further look at a surface really finds. Late in a mission that is few, and the time
 * is better spent on reshooting points that are known to be poor.
 */
export class RevisitYield {
  private worth = 1;
  private expected = 0;
  private found = 0;

  update(targets: Targets): void {
    const expected = targets.revisitsExpected - this.expected;
    if (expected < 1) return;
    const weight = 1 - Math.exp(-expected / MEMORY_POINTS);
    this.worth += weight * ((targets.revisitsFound - this.found) / expected - this.worth);
    this.expected = targets.revisitsExpected;
    this.found = targets.revisitsFound;
    targets.revisitWorth = Math.min(1, Math.max(MIN_WORTH, this.worth));
  }
}
