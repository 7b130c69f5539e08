// What a policy can work out from the `surfaces` observation, with CARIC's published formula for the score.
import type { Reading, Surface } from '../../envs/node/index.js';
import type { Vec3 } from '../../src/core/vector.js';

/** A surface, with what is likely left to gain on it. */
export interface Work {
  readonly surface: Surface;
  /** The points that it is expected to hide, and its known points that another image is expected to improve. */
  readonly hidden: number;
  readonly poor: number;
}

/** The belief about the density of points before any image: so many on so much surface. */
const PRIOR = { points: 20, areaM2: 160 };
/** The share of a surface's points that one image misses. It is three times as much on clutter. */
const MISSED_SHARE = 0.06;
/** A surface that is unfinished after so long beside it is half as likely to yield anything. */
const HOPELESS_S = 8;
/** cos² of the angle from the optical axis at which a surface is still well inside the frame. */
const EDGE_COS_SQUARED = 0.75;

/** Points for each square metre, by the surfaces that have had an image. */
export function densityOf(surfaces: readonly Surface[]): number {
  let { points, areaM2 } = PRIOR;
  for (const surface of surfaces) {
    points += surface.points;
    areaM2 += surface.imagedM2;
  }
  return points / areaM2;
}

export function workOf(surfaces: readonly Surface[], density: number): Work[] {
  return surfaces.map((surface) => {
    const { unimagedM2, imagedM2, clutter, poorPoints, tries, spentS } = surface;
    const chance = 1 / (1 + 0.3 * tries + (spentS / HOPELESS_S) * (spentS / HOPELESS_S));
    const hiddenM2 = unimagedM2 + (MISSED_SHARE * (1 + 2 * clutter) * imagedM2) / (1 + tries);
    return { surface, hidden: chance * density * hiddenM2, poor: chance * poorPoints };
  });
}

/** A poor image tends to be replaced later, so it is worth less than its score. */
export const worth = (score: number): number => score * (0.35 + 0.65 * score);

/** The best resolution score of a surface from a place, with the camera turned to suit. */
export function scoreFrom({ offset, normal }: Surface, from: Vec3, sharpDepthM: number): number {
  const x = from[0] - offset[0];
  const y = from[1] - offset[1];
  const z = from[2] - offset[2];
  const height = x * normal[0] + y * normal[1] + z * normal[2];
  if (height <= 0) return 0;
  return Math.min(1, (sharpDepthM * height) / Math.max(height * height, EDGE_COS_SQUARED * (x * x + y * y + z * z)));
}

/** What an image of some score would add. */
export function gainOf({ surface, hidden, poor }: Work, score: number): number {
  return score < 0.3 ? 0 : hidden * worth(score) + poor * Math.max(0, worth(score) - worth(surface.bestScore));
}

/** What images from a place would add on all surfaces. */
export function gainFrom(work: readonly Work[], from: Vec3, sharpDepthM: number): number {
  let gain = 0;
  for (let i = 0; i < work.length; i++) gain += gainOf(work[i], scoreFrom(work[i].surface, from, sharpDepthM));
  return gain;
}

/** The place in front of a surface where the drone has room. */
export function viewpointOf({ offset, normal, room }: Surface, { sharpDepthM, station }: Reading): Vec3 {
  const standoffM = (room || 0.9) * sharpDepthM;
  const z = Math.max(offset[2] + standoffM * normal[2], station[2] + 1);
  return [offset[0] + standoffM * normal[0], offset[1] + standoffM * normal[1], z];
}
