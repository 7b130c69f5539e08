import type { Scoreboard } from '../src/scoring/scoreboard.js';
import type { ScoreLoss } from './mission-result.js';

/** Follows each point from its reachable score down to the score that counted. */
export function lossOf(scoreboard: Scoreboard, reachable: Float32Array): ScoreLoss {
  const loss = { unseen: 0, blurred: 0, coarse: 0, undelivered: 0, forfeited: scoreboard.qKeep - scoreboard.q };
  const sheets = scoreboard.drones.map((drone) => drone.captured);
  reachable.forEach((possible, point) => {
    const best = sheets.reduce((a, b) => (b.scores[point] > a.scores[point] ? b : a));
    const score = best.scores[point];
    if (score === 0) {
      loss.unseen += possible;
      return;
    }
    // Blur is charged with what the same image would have gained if sharp, and resolution with the rest.
    const sharp = score / best.blurQualities[point];
    loss.blurred += Math.max(0, Math.min(sharp, possible) - score);
    loss.coarse += Math.max(0, possible - sharp);
    loss.undelivered += score - scoreboard.keep.best[point];
  });
  return loss;
}
