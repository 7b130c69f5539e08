import { vectorAt } from '../core/vector.js';
import type { CrashRule, InterestPoints } from '../mission/scene.js';
import type { Sighting } from './capture.js';

export interface DroneScores {
  readonly captured: DroneScoreTable;
  /** `captured` as it was at the last link with the station. */
  readonly delivered: DroneScoreTable;
  /** The points in which the two differ. */
  readonly pending: number[];
  crashed: boolean;
}

/** The totals of a mission. */
export interface ScoreSummary {
  /** The mission's score: the sum of each point's best delivered score, under the mission's crash rule. */
  readonly q: number;
  /** The score if crashed drones count for nothing. */
  readonly qForfeit: number;
  /** The score if what crashed drones delivered stays. */
  readonly qKeep: number;
  /** The number of points that count towards `q`. */
  readonly detected: number;
  /** The number of points in the scene. */
  readonly points: number;
  /** The mean score of the detected points, and zero without any. */
  readonly meanQuality: number;
  /** The mean blur quality of their best images. */
  readonly meanBlurQuality: number;
  /** The mean resolution quality of their best images. */
  readonly meanResolutionQuality: number;
  /** What `qKeep` would gain if every image reached the station, those of crashed drones too. */
  readonly undelivered: number;
}

/** Who has seen what, and what of it the station holds. Drones are numbered in fleet order. */
export class Scoreboard {
  /** @internal */
  readonly drones: readonly DroneScores[];
  /** @internal What the station holds, under each crash rule. */
  readonly forfeit: BestScores;
  /** @internal */
  readonly keep: BestScores;
  /** What the station would hold, under this mission's rule, if every living drone delivered now. */
  readonly captured: BestScores;

  /** @internal */
  constructor(
    pointCount: number,
    droneCount: number,
    readonly crashRule: CrashRule,
  ) {
    this.drones = Array.from({ length: droneCount }, () => ({
      captured: new DroneScoreTable(pointCount),
      delivered: new DroneScoreTable(pointCount),
      pending: [],
      crashed: false,
    }));
    this.forfeit = new BestScores(pointCount, droneCount);
    this.keep = new BestScores(pointCount, droneCount);
    this.captured = new BestScores(pointCount, droneCount);
  }

  /** What the station holds under this mission's rule. */
  get delivered(): BestScores {
    return this[this.crashRule];
  }

  /** The mission's score so far: the sum of each point's best delivered score, under `crashRule`. */
  get q(): number {
    return this.delivered.total;
  }

  /** The score if crashed drones count for nothing. */
  get qForfeit(): number {
    return this.forfeit.total;
  }

  /** The score if what crashed drones delivered stays. */
  get qKeep(): number {
    return this.keep.total;
  }

  /** @internal */
  record(drone: number, sightings: readonly Sighting[]): void {
    const { captured, delivered, pending } = this.drones[drone];
    for (const { point, score, blurQuality } of sightings) {
      if (score <= captured.scores[point]) continue;
      if (captured.scores[point] === delivered.scores[point]) pending.push(point);
      captured.raise(point, score, blurQuality);
      this.captured.raise(drone, point, score);
    }
  }

  /** @internal */
  deliver(drone: number): void {
    const { captured, delivered, pending } = this.drones[drone];
    for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
      const score = captured.scores[point];
      delivered.raise(point, score, captured.blurQualities[point]);
      this.forfeit.raise(drone, point, score);
      this.keep.raise(drone, point, score);
    }
  }

  /** @internal Afterwards the drone must neither record nor deliver. */
  crash(drone: number): void {
    const scores = this.drones[drone];
    scores.crashed = true;
    const stillDelivered = this.drones.map((each) => (each.crashed ? null : each.delivered));
    this.forfeit.withdraw(drone, scores.delivered, stillDelivered);
    const keeps = this.crashRule === 'keep';
    const stillCaptured = this.drones.map((each) => (each.crashed ? (keeps ? each.delivered : null) : each.captured));
    this.captured.withdraw(drone, scores.captured, stillCaptured);
  }

  /** @internal The sum of a drone's own best scores, less that sum at its last link with the station. */
  undeliveredBy(drone: number): number {
    return this.drones[drone].captured.total - this.drones[drone].delivered.total;
  }

  /** Returns the totals. It goes over all points, so it is for the end of a mission rather than for each tick. */
  summary(): ScoreSummary {
    const { best, holder, detected, total } = this.delivered;
    let blur = 0;
    let resolution = 0;
    let everCaptured = 0;
    for (let point = 0; point < best.length; point++) {
      everCaptured += this.drones.reduce((most, drone) => Math.max(most, drone.captured.scores[point]), 0);
      if (best[point] === 0) continue;
      const blurQuality = this.drones[holder[point]].delivered.blurQualities[point];
      blur += blurQuality;
      resolution += Math.min(1, best[point] / blurQuality);
    }
    const mean = (sum: number): number => (detected > 0 ? sum / detected : 0);
    return {
      q: total,
      qForfeit: this.qForfeit,
      qKeep: this.qKeep,
      detected,
      points: best.length,
      meanQuality: mean(total),
      meanBlurQuality: mean(blur),
      meanResolutionQuality: mean(resolution),
      undelivered: everCaptured - this.qKeep,
    };
  }
}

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
  /** For each point, the best score of any drone, or 0. */
  readonly best: Float32Array;
  /** For each point, the drone whose score is the best, or −1. */
  readonly holder: Int16Array;
  /** For each drone, the changes of `total` that it caused, the loss by its crash included. They add up to `total`. */
  readonly credit: Float64Array;
  /** For each drone, its difference reward: `total` less what it would be without that drone's scores. */
  readonly difference: Float64Array;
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
    this.holder[point] = holder;
    this.best[point] = best;
    this.runnerUp[point] = runnerUp;
  }
}

/** The shortest text, of 6 to 9 digits, that reads back as the same 32-bit number. */
function formatFloat32(value: number): string {
  for (let digits = 6; ; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (digits === 9 || Math.fround(rounded) === value) return String(rounded);
  }
}

/** CARIC's `score.csv`, with a row for each detected point. `scores` is usually `scoreboard.delivered.best`. */
export function formatScoreCsv(points: InterestPoints, scores: Float32Array): string {
  const rows = ['x, y, z, nx, ny, nz, score, idx'];
  scores.forEach((score, index) => {
    if (score === 0) return;
    const values = [...vectorAt(points.positions, index), ...vectorAt(points.normals, index), score];
    rows.push([...values.map(formatFloat32), index].join(', '));
  });
  return rows.join('\n') + '\n';
}
