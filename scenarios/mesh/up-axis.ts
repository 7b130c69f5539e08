import type { Bounds } from '../../src/core/box.js';
import { length, subtract, vectorAt } from '../../src/core/vector.js';
import { areaVector, boundsOfFlat } from './transform.js';
import type { Coordinates } from './triangle-list.js';

/** How near to a level counts as on it, as a share of the model's extent along the axis. */
const LEVEL_TOLERANCE = 0.01;
/** Up to this share of a model's height may be a foundation under its ground level. */
const FOUNDATION_SHARE = 0.25;
/** A floor covers at least this share of the model's bounds, seen from above. */
const FLOOR_SHARE = 0.02;
/** Terrain faces one way with at least this share of its area. Closed shapes have no such excess. */
const TERRAIN_SHARE = 0.35;
/** No ground is this high in meters, so a coordinate beyond it is a northing. */
export const HIGHEST_GROUND_M = 9000;

/** The signs that an axis points up, with their weights. */
const SIGNS = {
  ground: { weight: 4, words: (axis: string) => `it stands on ${axis} = 0` },
  foundation: { weight: 2, words: (axis: string) => `only a little of it lies below ${axis} = 0` },
  elevation: { weight: 2, words: (axis: string) => `all of it lies above ${axis} = 0` },
  northing: { weight: -6, words: (axis: string) => `its ${axis} is too large for a height` },
  terrain: { weight: 5, words: (axis: string) => `it is an open surface that faces along ${axis}` },
  roof: { weight: 1, words: (axis: string) => `it is open at its lowest ${axis}` },
  tower: { weight: 3, words: (axis: string) => `it narrows toward its highest ${axis}` },
  ridge: { weight: 1, words: (axis: string) => `it is widest at its lowest ${axis}` },
} as const;

type UpAxisCue = keyof typeof SIGNS;
export type UpAxis = 'y' | 'z';

/** What a model's shape and position say about its up axis. */
export interface UpEvidence {
  /** How much more they speak for the other of y and z than for the assumed one. Zero or less if they do not. */
  readonly margin: number;
  /** What speaks for the other, in words. */
  readonly reason: string;
}

export const otherAxis = (axis: UpAxis): UpAxis => (axis === 'y' ? 'z' : 'y');

/** Weighs y against z as the up axis. No one sign decides, since each is shown by some upright structure's side. */
export function weighUpAxis(mesh: Coordinates, assumed: UpAxis): UpEvidence {
  const bounds = boundsOfFlat(mesh);
  const other = otherAxis(assumed);
  const [own, rival] = [assumed, other].map((axis) => signsOf(mesh, bounds, axis === 'y' ? 1 : 2));
  const total = (signs: UpAxisCue[]): number => signs.reduce((sum, sign) => sum + SIGNS[sign].weight, 0);
  const reasons = [
    ...own.filter((sign) => SIGNS[sign].weight < 0).map((sign) => SIGNS[sign].words(assumed)),
    ...rival.filter((sign) => SIGNS[sign].weight > 0 && !own.includes(sign)).map((sign) => SIGNS[sign].words(other)),
  ];
  return { margin: total(rival) - total(own), reason: reasons.join(', and ') };
}

function signsOf(mesh: Coordinates, bounds: Bounds, axis: 1 | 2): UpAxisCue[] {
  const size = subtract(bounds.max, bounds.min);
  // A sheet such as a wall would lie flat on the ground, with nothing to inspect.
  if (size[axis] <= 1e-4 * Math.max(...size)) return [];
  return [levelSign(mesh, bounds, axis), opennessSign(mesh, bounds, axis), taperSign(mesh, bounds, axis)].filter(
    (sign) => sign !== undefined,
  );
}

function levelSign(mesh: Coordinates, bounds: Bounds, axis: 1 | 2): UpAxisCue | undefined {
  const [low, height] = [bounds.min[axis], bounds.max[axis] - bounds.min[axis]];
  if (Math.abs(low) > Math.max(HIGHEST_GROUND_M, 100 * height)) return 'northing';
  if (Math.abs(low) <= LEVEL_TOLERANCE * height) return 'ground';
  if (low > 0) return 'elevation';
  if (-low > FOUNDATION_SHARE * height) return undefined;
  return hasFloorAt(mesh, bounds, axis, 0) ? 'ground' : 'foundation';
}

const footprintOf = ({ min, max }: Bounds, axis: 1 | 2): number => (max[0] - min[0]) * (max[3 - axis] - min[3 - axis]);

/** Whether a large enough area of triangles lies flat at a level along an axis. */
export function hasFloorAt(mesh: Coordinates, bounds: Bounds, axis: 1 | 2, level: number): boolean {
  const tolerance = LEVEL_TOLERANCE * (bounds.max[axis] - bounds.min[axis]);
  const isLevel = (at: number): boolean => Math.abs(mesh[at + axis] - level) <= tolerance;
  let area = 0;
  for (let at = 0; at < mesh.length; at += 9) {
    if (isLevel(at) && isLevel(at + 3) && isLevel(at + 6)) area += Math.abs(areaVector(mesh, at / 9)[axis]);
  }
  return area > FLOOR_SHARE * footprintOf(bounds, axis);
}

/** Over a closed surface the area vectors cancel. What is left over points away from the opening: a scan's underside. */
function opennessSign(mesh: Coordinates, bounds: Bounds, axis: 1 | 2): UpAxisCue | undefined {
  let [net, total] = [0, 0];
  for (let triangle = 0; triangle < mesh.length / 9; triangle++) {
    const area = areaVector(mesh, triangle);
    net += area[axis];
    total += length(area);
  }
  if (Math.abs(net) > TERRAIN_SHARE * total) return 'terrain';
  return net > TERRAIN_SHARE * footprintOf(bounds, axis) ? 'roof' : undefined;
}

/** Compares the outline of a model's lowest corners with that of its highest. */
function taperSign(mesh: Coordinates, bounds: Bounds, axis: 1 | 2): UpAxisCue | undefined {
  const size = subtract(bounds.max, bounds.min);
  const across = 3 - axis;
  const [base, top] = [bounds.min[axis], bounds.max[axis]].map((level) => {
    const corners: number[] = [];
    for (let i = 0; i < mesh.length / 3; i++) {
      if (Math.abs(mesh[3 * i + axis] - level) <= 2 * LEVEL_TOLERANCE * size[axis]) corners.push(...vectorAt(mesh, i));
    }
    const { min, max } = boundsOfFlat(corners);
    return { low: min[across], width: max[0] - min[0], depth: max[across] - min[across] };
  });
  const baseArea = base.width * base.depth;
  if (baseArea < 0.25 * footprintOf(bounds, axis) || top.width * top.depth > 0.5 * baseArea) return undefined;
  // A porch or a wing narrows a building sideways too, but it reaches down to the ground.
  const reachesSide = top.low - bounds.min[across] <= 2 * LEVEL_TOLERANCE * size[across];
  return top.width < 0.75 * base.width && top.depth < 0.75 * base.depth && !reachesSide ? 'tower' : 'ridge';
}
