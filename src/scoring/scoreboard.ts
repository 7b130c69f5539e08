import type { CrashRule } from '../mission/scene.js';
import type { Sighting } from './capture.js';
import { DroneScoreTable, BestScores } from './best-scores.js';

export interface DroneScores {
  readonly captured: DroneScoreTable;
  /** `captured` as it was at the last link with the station. */
  readonly delivered: DroneScoreTable;
  /** The points in which the two differ. */
  readonly pending: number[];
  crashed: boolean;
}

export interface ScoreSummary {
  readonly q: number;
  readonly qForfeit: number;
  readonly qKeep: number;
  /** The points that count towards `q`, and all points. */
  readonly detected: number;
  readonly points: number;
  /** Means over the detected points, and zero without any. */
  readonly meanQuality: number;
  readonly meanBlurQuality: number;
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

  get q(): number {
    return this.delivered.total;
  }

  get qForfeit(): number {
    return this.forfeit.total;
  }

  get qKeep(): number {
    return this.keep.total;
  }

  /** @internal Starts new lists of changed points. */
  beginTick(): void {
    for (const table of [this.forfeit, this.keep, this.captured]) {
      if (table.changed.length > 0) table.changed = [];
    }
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

  /** Goes over all points, so it is for the end of a mission rather than for each tick. */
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
