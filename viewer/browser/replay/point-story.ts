// A point's score in a frame, and why it is no higher, in words. No DOM, so tests run it in Node.
import type { Recording } from '../../../evaluation/recording/recording.js';
import { MIN_SCORE } from '../../../src/protocol/constants.js';
import { decimal } from '../shared/format.js';
import type { Miss, NearMiss } from './near-misses.js';
import { hasCrashed, lastDeliveryAt, timeAt } from './timeline.js';

/** A smaller loss is not worth a word. */
const LEAST_LOSS = 0.02;

export interface PointStory {
  readonly sentences: readonly string[];
  /** The image or the miss that they tell of. */
  readonly moment?: { readonly drone: number; readonly frame: number };
}

interface Image {
  readonly drone: number;
  readonly frame: number;
  readonly score: number;
  readonly sharpness: number | undefined;
}

function bestImage({ drones }: Recording, point: number, frame: number): Image | undefined {
  let best: Image | undefined;
  drones.forEach(({ captures: { frames, points, scoresPerMille, sharpnessPerMille } }, drone) => {
    for (let i = 0; frames[i] <= frame; i++) {
      const score = scoresPerMille[i] / 1000;
      if (points[i] !== point || score <= (best?.score ?? 0)) continue;
      best = { drone, frame: frames[i], score, sharpness: sharpnessPerMille && sharpnessPerMille[i] / 1000 };
    }
  });
  return best;
}

const MISS_TEXTS: Record<Miss, string> = {
  lost: 'It was in a sharp image, but under gazebo physics the scorer’s ray or the drone’s own body lost it.',
  blurred: `It was in an image, but the camera moved or turned so fast that blur took its score below ${MIN_SCORE}.`,
  coarse: `It was in an image, but from too far or at too flat an angle to score ${MIN_SCORE}.`,
  'not fired': 'It was in view, but the camera did not fire.',
  'out of view': 'A drone came in range and in sight of it, but the camera pointed elsewhere.',
  hidden: 'Whenever a drone was in range, the structure hid it.',
  'out of range': 'No drone came within its camera’s range of it.',
};

function imageSentences(
  recording: Recording,
  image: Image,
  frame: number,
  delivered: number,
  reachable: number,
): string[] {
  const { score, sharpness } = image;
  const drone = recording.drones[image.drone];
  const sentences = [
    `Best image: ${decimal(score, 2)}, by ${drone.name} at ${decimal(timeAt(recording, image.frame))} s.`,
  ];
  if (sharpness) {
    const resolution = Math.min(1, score / sharpness);
    if (sharpness < 1 - LEAST_LOSS)
      sentences.push(`The camera’s motion blurred it: sharpness ${decimal(sharpness, 2)}.`);
    if (resolution < reachable - LEAST_LOSS)
      sentences.push(`It was taken from too far or at a slant: resolution ${decimal(resolution, 2)}.`);
  }
  if (score > delivered + 1e-6) {
    const sent = lastDeliveryAt(drone, frame) >= image.frame;
    const lost = sent ? 'It was forfeited when that drone crashed.' : 'That drone crashed before it could deliver it.';
    sentences.push(
      hasCrashed(drone, frame) ? lost : 'It is undelivered: that drone has had no link to the station since.',
    );
  }
  return sentences;
}

/** `misses` gives the point's `nearMissesOf`, and is called only if no drone has detected it. */
export function storyOf(
  recording: Recording,
  point: number,
  frame: number,
  delivered: number,
  misses: () => readonly NearMiss[],
): PointStory {
  const reachable = (recording.reachablePerMille?.[point] ?? 1000) / 1000;
  const image = bestImage(recording, point, frame);
  if (image) return { sentences: imageSentences(recording, image, frame, delivered, reachable), moment: image };
  if (reachable === 0)
    return {
      sentences: ['Not detected. No place was found from which a drone could see it: it may lie inside the structure.'],
    };
  const nearest = misses().findLast((miss) => miss.frame <= frame);
  if (!nearest) return { sentences: ['Not detected. This recording does not hold what it takes to say why.'] };
  const when = `${decimal(nearest.distanceM)} m away at ${decimal(timeAt(recording, nearest.frame))} s`;
  return {
    sentences: [
      `Not detected. ${MISS_TEXTS[nearest.miss]}`,
      `Nearest miss: ${recording.drones[nearest.drone].name}, ${when}.`,
    ],
    moment: nearest,
  };
}
