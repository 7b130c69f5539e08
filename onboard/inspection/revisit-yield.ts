import type { TargetTable } from './targets.js';

/** Evidence fades over this many expected points. */
const MEMORY_POINTS = 60;
/** Keeps some worth in searching again, for when nothing else is left to do. */
const MIN_REVISIT_WEIGHT = 0.03;

/**
 * Learns how many hidden points a further look at a surface really finds. Late in a mission that is few, and the time
 * is better spent on reshooting points that are known to be poor.
 */
export class RevisitYieldEstimator {
  private estimate = 1;
  private expected = 0;
  private found = 0;

  update(targets: TargetTable): void {
    const expected = targets.revisitsExpected - this.expected;
    if (expected < 1) return;
    const weight = 1 - Math.exp(-expected / MEMORY_POINTS);
    this.estimate += weight * ((targets.revisitsFound - this.found) / expected - this.estimate);
    this.expected = targets.revisitsExpected;
    this.found = targets.revisitsFound;
    targets.revisitWeight = Math.min(1, Math.max(MIN_REVISIT_WEIGHT, this.estimate));
  }
}
