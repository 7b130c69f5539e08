// What a recording says about one frame. No three.js and no DOM, so tests run it in Node.
import type { RecordedDrone, Recording } from '../../../evaluation/recording/recording.js';

/** How many of a rising list of frames are at or before `frame`. */
export function countUpTo(frames: Int32Array, frame: number): number {
  let low = 0;
  let high = frames.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (frames[middle] <= frame) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const timeAt = (recording: Recording, frame: number): number => (frame + 1) * recording.frameS;
export const hasCrashed = (drone: RecordedDrone, frame: number): boolean =>
  drone.crash !== null && drone.crash.frame <= frame;

/** The pairs of nodes that have a link. */
export function linksAt(recording: Recording, frame: number): Recording['links'] {
  return recording.links.filter((link) => countUpTo(link.flipFrames, frame) % 2 === 1);
}

export interface PointScores {
  /** For each point, the score that counts towards Q. */
  readonly delivered: Float32Array;
  /** For each point, the best score of any drone, crashed or not. */
  readonly captured: Float32Array;
  /** For each drone, how much Q would rise if it alone delivered now. */
  readonly undelivered: readonly number[];
}

/** The last frame up to `frame` at which the station took a drone's scores, or −1. */
export const lastDeliveryAt = ({ deliveryFrames }: RecordedDrone, frame: number): number =>
  deliveryFrames[countUpTo(deliveryFrames, frame) - 1] ?? -1;

/** A drone's best score for each point that it captured after one frame and up to another. */
function capturedBetween(
  { captures: { frames, points, scoresPerMille } }: RecordedDrone,
  after: number,
  upTo: number,
): Map<number, number> {
  const scores = new Map<number, number>();
  for (let i = countUpTo(frames, after); frames[i] <= upTo; i++)
    scores.set(points[i], Math.fround(scoresPerMille[i] / 1000));
  return scores;
}

/** One image would pass too fast to be seen, so a point counts as being scored for this long. */
export const SCORING_S = 1;

/** The points whose score a drone has just raised, with those scores. */
export const scoringAt = ({ frameS }: Recording, drone: RecordedDrone, frame: number): Map<number, number> =>
  capturedBetween(drone, frame - Math.round(SCORING_S / frameS), frame);

export function scoresAt(recording: Recording, frame: number): PointScores {
  const delivered = new Float32Array(recording.points.xMm.length);
  const captured = new Float32Array(delivered.length);
  for (const drone of recording.drones) {
    const { frames, points, scoresPerMille } = drone.captures;
    const counts = recording.crashRule === 'keep' || !hasCrashed(drone, frame);
    const lastCounted = counts ? lastDeliveryAt(drone, frame) : -1;
    for (let i = 0; i < frames.length && frames[i] <= frame; i++) {
      const point = points[i];
      const score = scoresPerMille[i] / 1000;
      if (score > captured[point]) captured[point] = score;
      if (frames[i] <= lastCounted && score > delivered[point]) delivered[point] = score;
    }
  }
  const undelivered = recording.drones.map((drone) => {
    const held = hasCrashed(drone, frame) ? [] : [...capturedBetween(drone, lastDeliveryAt(drone, frame), frame)];
    return held.reduce((gain, [point, score]) => gain + Math.max(0, score - delivered[point]), 0);
  });
  return { delivered, captured, undelivered };
}

/** For each frame, the sum over points of the best score of any drone: Q if nothing were ever lost. */
export function capturedOverTime(recording: Recording): Float64Array {
  const best = new Int32Array(recording.points.xMm.length);
  const next = recording.drones.map(() => 0);
  let sumPerMille = 0;
  return Float64Array.from(recording.q, (_, frame) => {
    recording.drones.forEach(({ captures: { frames, points, scoresPerMille } }, drone) => {
      for (let i = next[drone]; frames[i] <= frame; i = ++next[drone]) {
        const gain = Math.max(0, scoresPerMille[i] - best[points[i]]);
        best[points[i]] += gain;
        sumPerMille += gain;
      }
    });
    return sumPerMille / 1000;
  });
}
