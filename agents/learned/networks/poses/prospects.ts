import type { Destination, Reading } from '../../../../envs/node/index.js';
import { clamp } from '../../../../src/core/scalar.js';
import { length, ZERO, type Vec3 } from '../../../../src/core/vector.js';
import { gainOf, LEAST_SCORE, scoreAt, scoreFrom, viewpointOf, worth, type Work } from '../../../guided/work.js';

/** What there is to gain at a place. */
export interface Prospect {
  /** By images from there, with the camera turned every way. */
  readonly gain: number;
  /** The parts of that which the drone cannot get from here; from images with a nearly full score; on undetected points. */
  readonly overHere: number;
  readonly sharp: number;
  readonly hidden: number;
  /** The parts on surfaces where the drone has spent little time, and on those that no teammate is near. */
  readonly untried: number;
  readonly unclaimed: number;
  /** All that is left and not a teammate's, within about a sharp depth, and within about 20 m. */
  readonly around: number;
  readonly region: number;
  /** The mean direction in which to look. It is short where the gain lies all round. */
  readonly look: Vec3;
}

const REGION_M2 = 22 * 22;
/** The share of a surface's worth that is left if the drone has no way to it. */
const NO_WAY_SHARE = 0.15;
/** The columns of a surface's row. The first are its viewpoint, and what it has left for this drone. */
const LEFT = 3;
const OFFSET = 4;
const NORMAL = 7;
const HIDDEN = 10;
const POOR = 11;
const BEST_WORTH = 12;
const IN_SIGHT = 13;
const GAIN_HERE = 14;
const UNTRIED = 15;
const UNCLAIMED = 16;
const STRIDE = 17;
/** Scratch space, which holds until the next `Prospects` is made. */
let rows = new Float64Array(0);

/** Sums the work that a drone observes, as it would look from other places. */
export class Prospects {
  readonly viewpoints: Destination[];

  constructor(
    private readonly now: Reading,
    work: readonly Work[],
  ) {
    const { sharpDepthM } = now;
    if (rows.length < STRIDE * work.length) rows = new Float64Array(STRIDE * work.length);
    this.viewpoints = work.map((each, i) => {
      const { surface, hidden, poor, inSight } = each;
      const viewpoint = viewpointOf(surface, now);
      const at = STRIDE * i;
      const unclaimed = clamp(surface.teammateM / (3 * sharpDepthM), 0.25, 1);
      // Only a part of a large row is in reach of one place.
      const reach = Math.min(1, (2 * sharpDepthM) / surface.sizeM);
      for (let axis = 0; axis < 3; axis++) {
        rows[at + axis] = viewpoint.offset[axis];
        rows[at + OFFSET + axis] = surface.offset[axis];
        rows[at + NORMAL + axis] = surface.normal[axis];
      }
      rows[at + HIDDEN] = reach * reach * hidden;
      rows[at + POOR] = reach * reach * poor;
      rows[at + BEST_WORTH] = worth(surface.bestScore);
      rows[at + LEFT] =
        unclaimed * (surface.pathM > 0 ? 1 : NO_WAY_SHARE) * (hidden + poor * (1 - rows[at + BEST_WORTH]));
      rows[at + IN_SIGHT] = inSight;
      rows[at + GAIN_HERE] = inSight * gainOf(each, scoreFrom(surface, ZERO, sharpDepthM));
      rows[at + UNTRIED] = 1 / (1 + surface.spentS * surface.spentS);
      rows[at + UNCLAIMED] = unclaimed;
      return viewpoint;
    });
  }

  /** What a surface has left, less the teammates' share. */
  left(surface: number): number {
    return rows[STRIDE * surface + LEFT];
  }

  at(place: Vec3): Prospect {
    const { sharpDepthM } = this.now;
    const all = rows;
    const x0 = place[0];
    const y0 = place[1];
    const z0 = place[2];
    const aroundM2 = 1.7 * sharpDepthM * sharpDepthM;
    // What is hidden from here is hidden from a place nearby too.
    const elsewhere = Math.min(0.8, length(place) / 10);
    let [total, overHere, sharp, hidden, untried, unclaimed, around, region, lookX, lookY, lookZ] = [
      0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    ];
    for (let at = 0, end = STRIDE * this.viewpoints.length; at < end; at += STRIDE) {
      const squared =
        (all[at] - x0) * (all[at] - x0) +
        (all[at + 1] - y0) * (all[at + 1] - y0) +
        (all[at + 2] - z0) * (all[at + 2] - z0);
      region += all[at + LEFT] / (REGION_M2 + squared);
      if (squared > 6 * aroundM2) continue;
      const near = aroundM2 / (aroundM2 + squared);
      around += all[at + LEFT] * near * near;
      const x = x0 - all[at + OFFSET];
      const y = y0 - all[at + OFFSET + 1];
      const z = z0 - all[at + OFFSET + 2];
      const heightM = x * all[at + NORMAL] + y * all[at + NORMAL + 1] + z * all[at + NORMAL + 2];
      const score = scoreAt(heightM, x * x + y * y + z * z, sharpDepthM);
      if (score < LEAST_SCORE) continue;
      const inSight = all[at + IN_SIGHT] > elsewhere ? all[at + IN_SIGHT] : elsewhere;
      const value = worth(score);
      const found = inSight * all[at + HIDDEN] * value;
      const better = value - all[at + BEST_WORTH];
      const gain = better > 0 ? found + inSight * all[at + POOR] * better : found;
      total += gain;
      if (gain > all[at + GAIN_HERE]) overHere += gain - all[at + GAIN_HERE];
      if (score > 0.85) sharp += gain;
      hidden += found;
      untried += gain * all[at + UNTRIED];
      unclaimed += gain * all[at + UNCLAIMED];
      lookX -= gain * all[at + NORMAL];
      lookY -= gain * all[at + NORMAL + 1];
      lookZ -= gain * all[at + NORMAL + 2];
    }
    const weight = total + 0.1;
    const look: Vec3 = [lookX / weight, lookY / weight, lookZ / weight];
    return { gain: total, overHere, sharp, hidden, untried, unclaimed, around, region: REGION_M2 * region, look };
  }
}
