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
  /** For each drone, the sum of its best scores less that sum at its last delivery. */
  readonly undelivered: readonly number[];
}

export function scoresAt(recording: Recording, frame: number): PointScores {
  const delivered = new Float32Array(recording.points.xMm.length);
  const captured = new Float32Array(delivered.length);
  const own = new Float32Array(delivered.length);
  const undelivered = recording.drones.map((drone) => {
    const { frames, points, scoresPerMille } = drone.captures;
    const lastDelivery = drone.deliveryFrames[countUpTo(drone.deliveryFrames, frame) - 1] ?? -1;
    const counts = recording.crashRule === 'keep' || !hasCrashed(drone, frame);
    let held = 0;
    own.fill(0);
    for (let i = 0; i < frames.length && frames[i] <= frame; i++) {
      const point = points[i];
      const score = scoresPerMille[i] / 1000;
      if (score > captured[point]) captured[point] = score;
      if (frames[i] > lastDelivery) held += score - own[point];
      else if (counts && score > delivered[point]) delivered[point] = score;
      own[point] = score;
    }
    return held;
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
