// Why a pilot did not take the velocity that it wanted. Only a recording asks, so a flight pays nothing for it.
import { addScaled, dot, length, normalize, type Vec3 } from '../../src/core/vector.js';
import type { Hindrance } from '../../src/protocol/policy.js';
import { SEEN } from '../map/constants.js';
import { MIN_HEIGHT_M } from '../core/limits.js';
import type { ClearanceChecker } from './clearance.js';

/** A drone is held back when it keeps less than this share of the wanted velocity. */
const HELD_SHARE = 0.5;
/** A drone that wants less than this has arrived. */
const LEAST_MPS = 0.1;
/** About the distance in which a drone stops from its top speed. */
const LOOK_AHEAD_M = 12;

/** A tick's velocity: as wanted, after avoiding teammates, and after keeping to safe space too. */
export type Steering = readonly [wanted: Vec3, avoiding: Vec3, taken: Vec3];

export function hindranceOf(checker: ClearanceChecker, position: Vec3, steering: Steering): Hindrance | null {
  const [wanted, avoiding, taken] = steering;
  const keeps = (velocity: Vec3): boolean => dot(velocity, wanted) >= HELD_SHARE * dot(wanted, wanted);
  if (length(wanted) < LEAST_MPS || keeps(taken)) return null;
  return keeps(avoiding) ? obstacleAlong(checker, position, normalize(avoiding)) : 'teammate';
}

/** What a line meets first: a place beside a surface or the ground, or one that is too little known to be flown. */
function obstacleAlong(checker: ClearanceChecker, from: Vec3, direction: Vec3): Hindrance {
  const { airspace } = checker;
  const { cellM } = airspace.map;
  let besideSurface = false;
  for (let alongM = cellM / 2; alongM < LOOK_AHEAD_M; alongM += cellM / 2) {
    const place = addScaled(from, direction, alongM);
    const flags = airspace.flagsAt(...place);
    if (place[2] < MIN_HEIGHT_M / 2) return 'surface';
    if (checker.isClear(...place)) continue;
    if (!(flags & SEEN) || !airspace.isClose(...place)) {
      if (!checker.meansTight(flags)) return 'unknown space';
    } else if (airspace.clearanceM(place) < cellM) return 'surface';
    else besideSurface = true;
  }
  return besideSurface ? 'surface' : 'unknown space';
}
