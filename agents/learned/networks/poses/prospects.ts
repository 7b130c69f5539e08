import type { Reading } from '../../../../envs/node/index.js';
import { clamp } from '../../../../src/core/scalar.js';
import { length, ZERO, type Vec3 } from '../../../../src/core/vector.js';
import { gainOf, scoreFrom, viewpointOf, worth, type Work } from '../../../guided/work.js';

/** What there is to gain at a place. */
export interface Prospect {
  /** By images from there, with the camera turned every way. */
  readonly gain: number;
  /** The parts of that which the drone cannot get from here; from images with a nearly full score; on undetected points. */
  readonly overHere: number;
  readonly sharp: number;
  readonly hidden: number;
  /** The parts on surfaces where the drone has spent little time, and on those that it can see from here. */
  readonly untried: number;
  readonly inSight: number;
  /** All that is left and not a teammate's, within about a sharp depth, and within about 20 m. */
  readonly around: number;
  readonly region: number;
  /** The mean direction in which to look. It is short where the gain lies all round. */
  readonly look: Vec3;
}

const REGION_M2 = 22 * 22;
/** For each surface: its viewpoint, what it has left less the teammates' share, and the gain on it from here. */
const STRIDE = 5;
/** Scratch space, which holds until the next `Prospects` is made. */
let rows = new Float64Array(0);
const sums = new Float64Array(9);

/** Sums the work that a drone observes, as it would look from other places. */
export class Prospects {
  readonly viewpoints: Vec3[];

  constructor(
    private readonly now: Reading,
    private readonly work: readonly Work[],
  ) {
    const { sharpDepthM } = now;
    if (rows.length < STRIDE * work.length) rows = new Float64Array(STRIDE * work.length);
    this.viewpoints = work.map((each, i) => {
      const { surface, hidden, poor } = each;
      const viewpoint = viewpointOf(surface, now);
      const share = clamp(surface.teammateM / (3 * sharpDepthM), 0.25, 1) * (surface.room > 0 ? 1 : 0.3);
      for (let axis = 0; axis < 3; axis++) rows[STRIDE * i + axis] = viewpoint[axis];
      rows[STRIDE * i + 3] = share * (hidden + poor * (1 - worth(surface.bestScore)));
      rows[STRIDE * i + 4] = surface.visibility * gainOf(each, scoreFrom(surface, ZERO, sharpDepthM));
      return viewpoint;
    });
  }

  unclaimed(surface: number): number {
    return rows[STRIDE * surface + 3];
  }

  at(place: Vec3): Prospect {
    const { work } = this;
    const { sharpDepthM } = this.now;
    const all = rows;
    const [x0, y0, z0] = place;
    const aroundM2 = 1.7 * sharpDepthM * sharpDepthM;
    // What is hidden from here is hidden from a place nearby too.
    const elsewhere = Math.min(0.8, length(place) / 10);
    sums.fill(0);
    let around = 0;
    let region = 0;
    for (let i = 0, at = 0; i < work.length; i++, at += STRIDE) {
      const x = all[at] - x0;
      const y = all[at + 1] - y0;
      const z = all[at + 2] - z0;
      const squared = x * x + y * y + z * z;
      const near = aroundM2 / (aroundM2 + squared);
      around += all[at + 3] * near * near;
      region += (all[at + 3] * REGION_M2) / (REGION_M2 + squared);
      if (squared > 2.5 * aroundM2) continue;
      const { surface, hidden } = work[i];
      const score = scoreFrom(surface, place, sharpDepthM);
      // Only a part of a large row is in reach of one place.
      const share = Math.min(1, (2 * sharpDepthM) / surface.sizeM);
      const gain = share * share * Math.max(surface.visibility, elsewhere) * gainOf(work[i], score);
      if (gain === 0) continue;
      sums[0] += gain;
      sums[1] += Math.max(0, gain - all[at + 4]);
      sums[2] += score > 0.85 ? gain : 0;
      sums[3] += share * share * hidden * worth(score);
      sums[4] += gain / (1 + surface.spentS * surface.spentS);
      sums[5] += gain * surface.visibility;
      for (let axis = 0; axis < 3; axis++) sums[6 + axis] -= gain * surface.normal[axis];
    }
    const weight = sums[0] + 0.1;
    return {
      gain: sums[0],
      overHere: sums[1],
      sharp: sums[2],
      hidden: sums[3],
      untried: sums[4],
      inSight: sums[5],
      around,
      region,
      look: [sums[6] / weight, sums[7] / weight, sums[8] / weight],
    };
  }
}
