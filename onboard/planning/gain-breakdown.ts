import type { Vec3 } from '../../src/core/vector.js';
import type { ViewGain } from '../inspection/gain-estimator.js';
import { BEST, KIND, POINT, STRIDE, X, type TargetTable } from '../inspection/targets.js';

/** A point with an image this good gains little from another. */
const FAIR_SCORE = 0.6;

/** What a sight's gain is made of. Each is from 0 to 1, and 0 if there is no gain. */
export interface GainBreakdown {
  /** The share on detected points. */
  pointShare: number;
  /** The share on points that already have a fair image. */
  reshootShare: number;
  /** The share on patches that have been searched before. */
  revisitShare: number;
  /** The length of the mean direction to the gain: 1 if it all lies one way, so that the camera need not turn. */
  focus: number;
}

export function gainBreakdownOf(
  { ids, gains, total }: ViewGain,
  from: Vec3,
  { rows, tried }: TargetTable,
): GainBreakdown {
  const breakdown = { pointShare: 0, reshootShare: 0, revisitShare: 0, focus: 0 };
  let [x, y, z] = [0, 0, 0];
  for (let i = 0; total > 0 && i < ids.length; i++) {
    const at = ids[i] * STRIDE;
    const share = gains[i] / total;
    if (rows[at + KIND] === POINT) {
      breakdown.pointShare += share;
      if (rows[at + BEST] > FAIR_SCORE) breakdown.reshootShare += share;
    } else if (tried[ids[i]] !== 0) {
      breakdown.revisitShare += share;
    }
    const dx = rows[at + X] - from[0];
    const dy = rows[at + X + 1] - from[1];
    const dz = rows[at + X + 2] - from[2];
    const weight = share / (Math.sqrt(dx * dx + dy * dy + dz * dz) || 1);
    x += weight * dx;
    y += weight * dy;
    z += weight * dz;
  }
  breakdown.focus = Math.sqrt(x * x + y * y + z * z);
  return breakdown;
}
