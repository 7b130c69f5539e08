import type { Mission } from '../src/mission/mission.js';
import type { RadioUse } from '../src/mission/simulation.js';
import type { Scoreboard } from '../src/scoring/scoreboard.js';
import type { DroneMetrics, MissionMetrics, ScoreLoss } from './mission-result.js';

const Q_SAMPLES = 120;

/** The figures that `run --json` prints, and that every mission of a sweep has too. */
export function headline(
  mission: Mission,
): { q: number } & Pick<
  MissionMetrics,
  'qForfeit' | 'qKeep' | 'detected' | 'points' | 'crashes' | 'simSeconds' | 'trajectoryHash'
> {
  const { q, qForfeit, qKeep, detected, points } = mission.scoreboard.summary();
  const { crashes, timeS: simSeconds, trajectoryHash } = mission;
  return { q, qForfeit, qKeep, detected, points, crashes: crashes.length, simSeconds, trajectoryHash };
}

function bytesOf({
  messageBytes,
  gossipBytes,
  keyframeBytes,
}: RadioUse): Omit<RadioUse, 'messages'> & { bytesSent: number } {
  return { bytesSent: messageBytes + gossipBytes + keyframeBytes, messageBytes, gossipBytes, keyframeBytes };
}

/** Collects the metrics that a mission's final state does not hold, such as Q over time. */
export class MissionMeter {
  private readonly qOverTime: MissionMetrics['qOverTime'];
  private readonly scoring: { total: number; lastSecond: number; seconds: number }[] = [];

  constructor(budgetS: number) {
    this.qOverTime = { stepS: Math.ceil(budgetS / Q_SAMPLES), delivered: [0], captured: [0] };
  }

  onTick({ clock, scoreboard }: Mission): void {
    // A sample is overwritten until its time has come, so the last one holds the end of the mission.
    const sample = Math.ceil(clock.elapsedS / this.qOverTime.stepS);
    this.qOverTime.delivered[sample] = scoreboard.q;
    this.qOverTime.captured[sample] = scoreboard.captured.total;

    const second = Math.ceil(clock.elapsedS);
    scoreboard.drones.forEach(({ captured }, i) => {
      const drone = (this.scoring[i] ??= { total: 0, lastSecond: 0, seconds: 0 });
      if (captured.total > drone.total && second > drone.lastSecond) {
        drone.seconds++;
        drone.lastSecond = second;
      }
      drone.total = captured.total;
    });
  }

  /** `reachable` holds each point's best possible score. */
  finish(mission: Mission, reachable: Float32Array): { q: number; reachableShare: number; metrics: MissionMetrics } {
    const { q, ...figures } = headline(mission);
    const summary = mission.scoreboard.summary();
    const reachableQ = reachable.reduce((total, score) => total + score, 0);
    const metrics = {
      ...figures,
      reachableQ,
      quality: { mean: summary.meanQuality, blur: summary.meanBlurQuality, resolution: summary.meanResolutionQuality },
      loss: lossOf(mission.scoreboard, reachable),
      qOverTime: this.qOverTime,
      ...bytesOf(mission.radioUse),
      drones: this.drones(mission),
    };
    return { q, reachableShare: reachableQ > 0 ? q / reachableQ : 0, metrics };
  }

  private drones(mission: Mission): DroneMetrics[] {
    const { best, holder } = mission.scoreboard.delivered;
    return mission.status().map((status, i) => ({
      name: status.name,
      role: mission.fleet[i].role,
      contribution: best.reduce((total, score, point) => (holder[point] === i ? total + score : total), 0),
      scoringS: this.scoring[i].seconds,
      idleS: status.idleS,
      distanceM: status.distanceM,
      ...bytesOf(status),
      crashed: !status.alive,
    }));
  }
}

const NO_LOSS: ScoreLoss = { unseen: 0, blurred: 0, coarse: 0, undelivered: 0, forfeited: 0 };

/** Follows one point from its reachable score down to the score that counted. */
export function lossAt({ drones, keep, delivered }: Scoreboard, point: number, possible: number): ScoreLoss {
  const best = drones.reduce((a, b) => (b.captured.scores[point] > a.captured.scores[point] ? b : a)).captured;
  const score = best.scores[point];
  if (score === 0) return { ...NO_LOSS, unseen: possible };
  // The loss to blur is what the same image would have gained if sharp. The rest is the loss to resolution.
  const sharp = score / best.blurQualities[point];
  return {
    unseen: 0,
    blurred: Math.max(0, Math.min(sharp, possible) - score),
    coarse: Math.max(0, possible - sharp),
    undelivered: score - keep.best[point],
    forfeited: keep.best[point] - delivered.best[point],
  };
}

export function lossOf(scoreboard: Scoreboard, reachable: Float32Array): ScoreLoss {
  const total = { ...NO_LOSS };
  const causes = Object.keys(total) as (keyof ScoreLoss)[];
  reachable.forEach((possible, point) => {
    const loss = lossAt(scoreboard, point, possible);
    for (const cause of causes) total[cause] += loss[cause];
  });
  return total;
}
