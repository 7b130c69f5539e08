// How the pose network works where photographers observe no surfaces. An explorer tells of one surface in each step, and
// a photographer takes those that it has heard of for its own observation. What is told is a rule, and is not learned.
import type { Reading, Rows, Surface } from '../../../../envs/node/index.js';
import {
  distance,
  dot,
  length,
  limit,
  normalize,
  scale,
  vectorAt,
  ZERO,
  type Vec3,
} from '../../../../src/core/vector.js';
import type { StationFrame } from '../../../guided/station-frame.js';
import type { Work } from '../../../guided/work.js';

/** A message is a surface's place from the station, its normal, its area and its size, in these units. */
export const OFFER_WIDTH = 8;
const UNIT = { placeM: 300, areaM2: 400, sizeM: 40 };
/** The notes hold so many offers, newest first. Each is its message, and then its age and the time spent beside it. */
const KEPT = 48;
const AGE = OFFER_WIDTH;
const SPENT = AGE + 1;
const STRIDE = SPENT + 1;
export const HEARSAY_SIZE = KEPT * STRIDE;

/** A photographer forgets an offer after this time, since a teammate may have taken it. The explorer repeats it sooner. */
const FORGET_S = 25;
const REPEAT_S = 15;
/** Offers that are nearer than this, in sharp depths, and that face the same way are one. */
const SAME_DEPTHS = 0.7;
/** An image takes a surface that is this near, in sharp depths, and within the angle of this cosine from its axis. */
const TAKEN = { depths: 1.3, cosine: 0.8 };
const MAX_SIZE_DEPTHS = 2.1;
/** What is assumed of a surface that has only been heard of. */
const ASSUMED = {
  imagedM2: 0,
  clutter: 0,
  points: 0,
  poorPoints: 0,
  bestScore: 0,
  tries: 0,
  visibility: 1,
  room: 0.85,
  waypoint: ZERO,
  pathM: 0,
};

const placeOf = (offer: Float32Array): Vec3 => scale(vectorAt(offer, 0), UNIT.placeM);

/** The offers that a drone has told or heard. Call `tell` or `hear` once. */
export class Hearsay {
  private offers: Float32Array[] = [];

  /** `last` holds the notes of the decision `stepS` before. */
  constructor(
    private readonly now: Reading,
    private readonly frame: StationFrame,
    private readonly notes: Float32Array,
    private readonly stepS: number,
    last?: Float32Array,
  ) {
    const keepS = now.explorer ? REPEAT_S : FORGET_S;
    for (let at = 0; last && at < HEARSAY_SIZE && last[at + OFFER_WIDTH - 1] > 0; at += STRIDE) {
      const offer = last.slice(at, at + STRIDE);
      if ((offer[AGE] += stepS) < keepS) this.offers.push(offer);
    }
  }

  /** The offer that was made in the decision of these notes, or zeros. */
  static messageOf(notes: Float32Array): number[] {
    return Array.from(notes.subarray(0, OFFER_WIDTH), (value) => (notes[AGE] === 0 ? value : 0));
  }

  /** Offers the linked photographers, in turn, the nearby surface with most left that has not been told of lately. */
  tell(work: readonly Work[], density: number): void {
    const { now, frame } = this;
    const listeners = now.teammates.filter(({ explorer, ageS }) => !explorer && ageS < 0.5);
    const listener = listeners.at(Math.round(now.elapsedS / (this.stepS || 1)) % listeners.length);
    let best: { offer?: Float32Array; rank: number } = { rank: 0 };
    for (const { surface, hidden, poor } of listener ? work : []) {
      const { offset, normal, sizeM, room, bestScore } = surface;
      const left = hidden + poor * (1 - bestScore);
      const rank = Math.sqrt(left) / (2 * now.sharpDepthM + distance(offset, listener?.offset ?? ZERO));
      if (rank <= best.rank || room === 0 || sizeM > MAX_SIZE_DEPTHS * now.sharpDepthM) continue;
      const amounts = [left / density / UNIT.areaM2, sizeM / UNIT.sizeM].map((amount) => Math.min(1, amount));
      const offer = Float32Array.of(
        ...limit(scale(frame.placeOf(offset), 1 / UNIT.placeM), 1),
        ...frame.toWorld(normal),
        ...amounts,
        0,
        0,
      );
      if (!this.offers.some((other) => this.same(offer, other))) best = { offer, rank };
    }
    if (best.offer) this.offers.unshift(best.offer);
    this.save();
  }

  /** The surfaces that the drone has been offered and has not photographed, nearest first. `claims` are teammates' goals. */
  hear({ features }: Rows, width: number, claims: readonly Vec3[]): Surface[] {
    const { frame } = this;
    for (let at = 0; at < features.length; at += width) {
      if (!(features[at + OFFER_WIDTH - 1] > 0)) continue;
      const offer = Float32Array.of(...features.subarray(at, at + OFFER_WIDTH), 0, 0);
      this.offers = [offer, ...this.offers.filter((other) => !this.same(offer, other))];
    }
    this.offers = this.offers.filter((offer) => !this.isTaken(offer));
    this.save();
    const surfaces = this.offers.map((offer): Surface => {
      const offset = frame.offsetOf(placeOf(offer));
      return {
        ...ASSUMED,
        offset,
        normal: frame.toHeading(vectorAt(offer, 1)),
        unimagedM2: UNIT.areaM2 * offer[6],
        sizeM: UNIT.sizeM * offer[7],
        spentS: offer[SPENT],
        teammateM: Math.min(40, ...claims.map((claim) => distance(claim, offset))),
      };
    });
    return surfaces.sort((a, b) => length(a.offset) - length(b.offset));
  }

  /** Whether the camera is on an offer. It also counts the time that the drone spends in front of one. */
  private isTaken(offer: Float32Array): boolean {
    const { camera, sharpDepthM } = this.now;
    const offset = this.frame.offsetOf(placeOf(offer));
    if (length(offset) > TAKEN.depths * sharpDepthM || dot(offset, this.frame.toHeading(vectorAt(offer, 1))) > 0)
      return false;
    offer[SPENT] += this.stepS;
    return dot(normalize(offset), camera.axis) > TAKEN.cosine;
  }

  private same(a: Float32Array, b: Float32Array): boolean {
    return (
      dot(vectorAt(a, 1), vectorAt(b, 1)) > 0.5 && distance(placeOf(a), placeOf(b)) < SAME_DEPTHS * this.now.sharpDepthM
    );
  }

  private save(): void {
    this.offers.slice(0, KEPT).forEach((offer, i) => this.notes.set(offer, i * STRIDE));
  }
}
