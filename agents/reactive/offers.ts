import { widthOf } from '../../envs/node/features.js';
import type { Reading, Rows, Surface } from '../../envs/node/index.js';
import type { Random } from '../../src/core/random.js';
import { distance, dot, length, limit, normalize, scale, vectorAt, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Work } from '../guided/work.js';
import type { StationFrame } from '../guided/station-frame.js';

/** A message is a surface's place in units of this, its normal, a spare number, and 1 if it holds a surface. */
const PLACE_M = 200;
const WIDTH = 8;
const REMEMBERED = 40;
/** All photographers hear the same offers, so each takes only some. */
const TAKEN_SHARE = 0.6;

/** What a photographer assumes of a surface that it has only heard of. */
const HEARSAY = { sizeM: 4, unimagedM2: 16, imagedM2: 0, clutter: 0, points: 0, poorPoints: 0, bestScore: 0 };
const UNTRIED = { tries: 0, spentS: 0, visibility: 1, room: 0.8, teammateM: 40, waypoint: ZERO, pathM: 0 };

/** A message in the width of the task's. One that does not fit is left out. */
export function fitted(message: number[], messages?: Rows): number[] {
  const width = messages ? widthOf(messages) : WIDTH;
  return Array.from({ length: width }, (_, i) => (width >= WIDTH ? (message[i] ?? 0) : 0));
}

/** The messages of `reactive`. A drone that sees surfaces offers one each step, and one that sees none works on those. */
export class Offers {
  private heard: { place: Vec3; normal: Vec3 }[] = [];

  constructor(private readonly random: Random) {}

  /** Offers the better of two small surfaces, drawn at random. */
  tell({ sharpDepthM }: Reading, work: readonly Work[], frame: StationFrame): number[] {
    const small = work.filter(({ surface }) => surface.sizeM <= 1.1 * sharpDepthM && surface.room > 0);
    if (small.length === 0) return new Array<number>(WIDTH).fill(0);
    const [a, b] = [this.random.pick(small), this.random.pick(small)];
    const { offset, normal } = (a.hidden > b.hidden ? a : b).surface;
    return [...limit(scale(frame.placeOf(offset), 1 / PLACE_M), 1), ...frame.toWorld(normal), 0, 1];
  }

  /** The surfaces that the drone has been offered and has not photographed, nearest first. */
  hear(messages: Rows | undefined, { camera, sharpDepthM }: Reading, frame: StationFrame): Surface[] {
    for (let at = 0; messages && at < messages.features.length; at += widthOf(messages)) {
      const row = messages.features.subarray(at);
      const place = scale(vectorAt(row, 0), PLACE_M);
      const known = this.heard.some((offer) => distance(offer.place, place) < 2);
      if (widthOf(messages) >= WIDTH && row[7] > 0 && !known && this.random.next() < TAKEN_SHARE)
        this.heard.push({ place, normal: vectorAt(row, 1) });
    }
    const inView = (offset: Vec3): boolean =>
      length(offset) < 1.2 * sharpDepthM && dot(normalize(offset), camera.axis) > 0.82;
    this.heard = this.heard.filter(({ place }) => !inView(frame.offsetOf(place))).slice(-REMEMBERED);
    return this.heard
      .map(({ place, normal }) => ({
        offset: frame.offsetOf(place),
        normal: frame.toHeading(normal),
        ...HEARSAY,
        ...UNTRIED,
      }))
      .sort((a, b) => length(a.offset) - length(b.offset));
  }
}
