import { Matrix4 } from 'three';
import type { Bounds } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { cross, length, subtract, vectorAt } from '../../src/core/vector.js';
import { formatCount } from '../limits.js';
import { isGltf } from './read.js';
import { boundsOfFlat } from './transform.js';
import type { Coordinates } from './triangle-list.js';
import { METRES_PER_UNIT, type ModelFrame } from './units.js';

/** Longer than the tallest building, and than any site that a few drones could inspect. */
const LONGEST_PLAUSIBLE_M = 1000;
/** As a share of the model's extent along the axis. */
const RESTING_TOLERANCE = 0.01;
/** With this share of it under z = 0, a model is centred on that plane rather than standing on it. */
const CENTRED_SHARE = 0.35;
/** A flat underside covers at least this share of the bounds seen from below. */
const BASE_SHARE = 0.02;

/** How to word the cure: as an option of the command, or as a key of a file. */
export type Spelling = (key: keyof ModelFrame, value: string) => string;

/** The transform from a file's frame to metres with z up. */
export function frameMatrix({ units = 'm', up = 'z' }: ModelFrame): Matrix4 {
  const k = METRES_PER_UNIT[units];
  return up === 'y'
    ? new Matrix4().set(k, 0, 0, 0, 0, 0, -k, 0, 0, k, 0, 0, 0, 0, 0, 1)
    : new Matrix4().makeScale(k, k, k);
}

/** Asks rather than guesses, where the user has not stated the units or the up axis and the default looks wrong. */
export function doubtFrame(
  mesh: Coordinates,
  path: string,
  stated: Record<keyof ModelFrame, boolean>,
  spell: Spelling,
): void {
  const bounds = boundsOfFlat(mesh);
  const longest = Math.max(...subtract(bounds.max, bounds.min));
  const doubts: string[] = [];
  if (!stated.units && longest > LONGEST_PLAUSIBLE_M) {
    doubts.push(
      `${path} is ${formatCount(longest)} units long, so it seems to be in millimetres. ` +
        `Give ${spell('units', 'mm')} (or cm, in, ft), or ${spell('units', 'm')} if it really is that large.`,
    );
  }
  if (!stated.up && !isGltf(path) && seemsYUp(mesh, bounds)) {
    doubts.push(
      `${path} seems to be y-up: it stands on its lowest y, not on z = 0. ` +
        `Give ${spell('up', 'y')}, or ${spell('up', 'z')} if z really is up.`,
    );
  }
  if (doubts.length > 0) throw new InputError(doubts.join('\n'));
}

function seemsYUp(mesh: Coordinates, bounds: Bounds): boolean {
  const size = subtract(bounds.max, bounds.min);
  const [restsOnY, restsOnZ] = [1, 2].map((axis) => Math.abs(bounds.min[axis]) <= RESTING_TOLERANCE * size[axis]);
  if (restsOnY !== restsOnZ) return restsOnY && size[1] > 0;
  if (bounds.min[1] > 0 && -bounds.min[2] > CENTRED_SHARE * size[2]) return true;
  const hasBase = (axis: number): boolean =>
    areaBelow(mesh, axis, bounds.min[axis] + RESTING_TOLERANCE * size[axis]) > BASE_SHARE * size[0] * size[3 - axis];
  // A z-up building with no floor has a flat wall at its lowest y, but it has one at its highest y too.
  const hasWallOpposite =
    areaBelow(mesh, 1, bounds.max[1] - RESTING_TOLERANCE * size[1], -1) > BASE_SHARE * size[0] * size[2];
  return hasBase(1) && !hasBase(2) && !hasWallOpposite;
}

/** The area of the triangles that lie wholly below a level along an axis, or above it if `side` is −1. */
function areaBelow(mesh: Coordinates, axis: number, level: number, side = 1): number {
  let area = 0;
  for (let corner = 0; corner < mesh.length / 3; corner += 3) {
    const beyond = (i: number): boolean => side * (mesh[3 * (corner + i) + axis] - level) > 0;
    if (beyond(0) || beyond(1) || beyond(2)) continue;
    const [a, b, c] = [0, 1, 2].map((i) => vectorAt(mesh, corner + i));
    area += length(cross(subtract(b, a), subtract(c, a))) / 2;
  }
  return area;
}
