/** One drone's best score for each point. */
export class DroneScoreTable {
  readonly scores: Float32Array;
  /** The blur quality of the image behind each score. The resolution quality is the score divided by it. */
  readonly blurQualities: Float32Array;
  total = 0;

  constructor(pointCount: number) {
    this.scores = new Float32Array(pointCount);
    this.blurQualities = new Float32Array(pointCount);
  }

  raise(point: number, score: number, blurQuality: number): void {
    this.total += score - this.scores[point];
    this.scores[point] = score;
    this.blurQualities[point] = blurQuality;
  }
}

const NOBODY = -1;

/**
 * The team's best score for each point, with running totals. A reward is the change of a total between two readings.
 * Scores are 32-bit numbers between 0.2 and 1, so every sum and difference here is exact.
 */
export class BestScores {
  /** The sum of `best`. */
  total = 0;
  /** The number of points with a score. */
  detected = 0;
  readonly best: Float32Array;
  /** For each point, the drone whose score is the best, or −1. */
  readonly holder: Int16Array;
  /** For each drone, the changes of `total` that it caused, the loss by its crash included. They add up to `total`. */
  readonly credit: Float64Array;
  /** For each drone, `total` less what it would be without that drone's scores. */
  readonly difference: Float64Array;
  /** @internal The points whose best score changed in the last tick. A point may be listed more than once. */
  changed: number[] = [];
  /** The best score of all drones but the holder. */
  private readonly runnerUp: Float32Array;

  /** @internal */
  constructor(pointCount: number, droneCount: number) {
    this.best = new Float32Array(pointCount);
    this.runnerUp = new Float32Array(pointCount);
    this.holder = new Int16Array(pointCount).fill(NOBODY);
    this.credit = new Float64Array(droneCount);
    this.difference = new Float64Array(droneCount);
  }

  /** @internal Takes in a drone's improved score. In a tie the earlier image keeps the point. */
  raise(drone: number, point: number, score: number): void {
    const holder = this.holder[point];
    const best = this.best[point];
    if (score > best) this.set(point, drone, score, holder === drone ? this.runnerUp[point] : best, drone);
    else if (holder !== drone && score > this.runnerUp[point]) this.set(point, holder, best, score, drone);
  }

  /**
   * Ranks anew the points that `drone` had scored in `lost`, now that each drone counts with its entry in `sheets`.
   * @internal
   */
  withdraw(drone: number, lost: DroneScoreTable, sheets: readonly (DroneScoreTable | null)[]): void {
    for (let point = 0; point < this.best.length; point++) {
      if (lost.scores[point] === 0) continue;
      let holder = NOBODY;
      let best = 0;
      let runnerUp = 0;
      for (let other = 0; other < sheets.length; other++) {
        const score = sheets[other]?.scores[point] ?? 0;
        runnerUp = Math.max(runnerUp, Math.min(score, best));
        if (score > best || (score === best && score > 0 && other === this.holder[point])) {
          holder = other;
          best = score;
        }
      }
      this.set(point, holder, best, runnerUp, drone);
    }
  }

  private set(point: number, holder: number, best: number, runnerUp: number, cause: number): void {
    const oldHolder = this.holder[point];
    const oldBest = this.best[point];
    if (oldHolder !== NOBODY) this.difference[oldHolder] -= oldBest - this.runnerUp[point];
    if (holder !== NOBODY) this.difference[holder] += best - runnerUp;
    this.total += best - oldBest;
    this.credit[cause] += best - oldBest;
    this.detected += Math.sign(best) - Math.sign(oldBest);
    if (best !== oldBest) this.changed.push(point);
    this.holder[point] = holder;
    this.best[point] = best;
    this.runnerUp[point] = runnerUp;
  }
}
