import type { TargetTable } from '../map/targets.js';

/** The memory of the moving average, in expected points. */
const MEMORY_POINTS = 60;
/** Keeps the value of a revisit above zero, for when nothing else is left to do. */
const MIN_REVISIT_WEIGHT = 0.03;

/**
 * An exponential moving average of the points that revisits of patches find, over those that they were expected to
 * find. Late in a mission that is low, and the time is better spent on reshooting points with poor scores.
 */
export class RevisitYieldEstimator {
  private estimate = 1;
  private counted = { expected: 0, found: 0 };

  update(targets: TargetTable): void {
    const { revisits } = targets;
    const expected = revisits.expected - this.counted.expected;
    if (expected < 1) return;
    const weight = 1 - Math.exp(-expected / MEMORY_POINTS);
    this.estimate += weight * ((revisits.found - this.counted.found) / expected - this.estimate);
    this.counted = revisits;
    targets.revisitWeight = Math.min(1, Math.max(MIN_REVISIT_WEIGHT, this.estimate));
  }
}
