// What a policy can work out from the `surfaces` observation, with CARIC's published formula for the score.
import type { Destination, Reading, Surface } from '../../envs/node/index.js';
import type { Vec3 } from '../../src/core/vector.js';

/** A surface, with what is likely left to gain on it. */
export interface Work {
  readonly surface: Surface;
  /** The points that it is expected to hide, and its known points that another image is expected to improve. */
  readonly hidden: number;
  readonly poor: number;
  /** The share of it that is likely in sight from here. */
  readonly inSight: number;
}

/** The belief about the density of points before any image: so many on so much surface. */
const PRIOR = { points: 60, areaM2: 480 };
/** The site's density counts as this much evidence of a place's own, which comes from within 10 m. */
const LOCAL = { priorM2: 50, reachM2: 10 * 10 };
/**
 * From a Poisson regression of each image's gain on what was in its frame, in training scenes. A first image finds
 * `found` of the points. What stays without one in a row that has had images is mostly hidden. The chance that a point's
 * next image is better falls with its tries, and all yields fall with the time spent.
 */
const YIELD = { found: 0.8, leftOver: 5, again: 0.015, perTry: 1.5, perSecond: 0.08 };
/** The share of a surface that is in sight although the map says otherwise: a row is wide, and a lattice mostly air. */
const LEAST_IN_SIGHT = 0.2;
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

/** The density around each surface, by kernel smoothing. Defects often come in clusters. */
function localDensities(surfaces: readonly Surface[], density: number): number[] {
  const seen = surfaces.filter(({ imagedM2 }) => imagedM2 > 0);
  return surfaces.map(({ offset: [x0, y0, z0], unimagedM2 }) => {
    let areaM2 = LOCAL.priorM2;
    let points = density * areaM2;
    for (let i = 0; i < seen.length && unimagedM2 > 0; i++) {
      const { offset } = seen[i];
      const x = offset[0] - x0;
      const y = offset[1] - y0;
      const z = offset[2] - z0;
      const weight = 1 - (x * x + y * y + z * z) / LOCAL.reachM2;
      if (weight <= 0) continue;
      points += weight * weight * seen[i].points;
      areaM2 += weight * weight * seen[i].imagedM2;
    }
    return points / areaM2;
  });
}

export function workOf(surfaces: readonly Surface[], density: number): Work[] {
  const densities = localDensities(surfaces, density);
  return surfaces.map((surface, i) => {
    const { unimagedM2, imagedM2, poorPoints, tries, spentS, visibility } = surface;
    const lingered = YIELD.perSecond * spentS;
    const firstM2 = (YIELD.found * unimagedM2) / (1 + (YIELD.leftOver * imagedM2) / (unimagedM2 + imagedM2 + 1e-6));
    const hidden =
      (densities[i] * (firstM2 + (YIELD.again * imagedM2) / (1 + tries))) / (1 + lingered + lingered * lingered);
    const poor = poorPoints / (1 + YIELD.perTry * tries + lingered + lingered * lingered);
    return { surface, hidden, poor, inSight: Math.min(1, LEAST_IN_SIGHT + visibility) };
  });
}

/** A poor image tends to be replaced later, so it is worth less than its score. */
export const worth = (score: number): number => score * (0.35 + 0.65 * score);

/** An image with a lower score is too near the detection threshold to count on. */
export const LEAST_SCORE = 0.3;

/** The best resolution score from a height over a surface and a squared distance to it, with the camera turned to suit. */
export function scoreAt(heightM: number, squaredM2: number, sharpDepthM: number): number {
  if (heightM <= 0) return 0;
  const edge = EDGE_COS_SQUARED * squaredM2;
  const score = (sharpDepthM * heightM) / (heightM * heightM > edge ? heightM * heightM : edge);
  return score < 1 ? score : 1;
}

export function scoreFrom({ offset, normal }: Surface, from: Vec3, sharpDepthM: number): number {
  const x = from[0] - offset[0];
  const y = from[1] - offset[1];
  const z = from[2] - offset[2];
  return scoreAt(x * normal[0] + y * normal[1] + z * normal[2], x * x + y * y + z * z, sharpDepthM);
}

/** What an image of some score would add. */
export function gainOf({ surface, hidden, poor }: Work, score: number): number {
  return score < LEAST_SCORE ? 0 : hidden * worth(score) + poor * Math.max(0, worth(score) - worth(surface.bestScore));
}

/** What images from a place would add on all surfaces. */
export function gainFrom(work: readonly Work[], from: Vec3, sharpDepthM: number): number {
  let gain = 0;
  for (let i = 0; i < work.length; i++) gain += gainOf(work[i], scoreFrom(work[i].surface, from, sharpDepthM));
  return gain;
}

/** The place in front of a surface where the drone has room, with the way there. */
export function viewpointOf(
  { offset, normal, room, waypoint, pathM }: Surface,
  { sharpDepthM, station }: Reading,
): Destination {
  const standoffM = (room || 0.9) * sharpDepthM;
  const z = Math.max(offset[2] + standoffM * normal[2], station[2] + 1);
  return { offset: [offset[0] + standoffM * normal[0], offset[1] + standoffM * normal[1], z], waypoint, pathM };
}
