// What the pose network carries from one decision to the next, and tells its teammates: where the drone is going.
import { widthOf } from '../../../../envs/node/features.js';
import type { Destination, Reading, Rows } from '../../../../envs/node/index.js';
import { length, lerp, limit, scale, vectorAt, ZERO, type Vec3 } from '../../../../src/core/vector.js';
import { StationFrame } from '../../../guided/station-frame.js';
import { chooseFetch, FETCH_SIZE } from './fetch.js';

/** The most moves that a decision offers. */
export const MOVES = 48;

/** A move, as it is noted. All vectors are in the heading frame. */
export interface NotedMove {
  /** Where it leads, and the way to look from there. */
  readonly place: Vec3;
  readonly look: Vec3;
  /** The direction in which it sets out, times the length of its path. */
  readonly way: Vec3;
  /** Whether it is a fixed direction, with no reason of its own. */
  readonly fixed: boolean;
}

/**
 * The notes are vectors of three numbers. The first is the drone's haunt, and the second holds the time left and the
 * time stalled. Each move then has its place, look and heading in the station's frame, its way, and whether it is fixed.
 * Those of `chooseFetch` come last.
 */
const HEAD = 2;
const MOVE = { place: 0, look: 1, heading: 2, way: 3, fixed: 4, vectors: 5 };
const FETCH_START = 3 * (HEAD + MOVES * MOVE.vectors);
export const INTENT_SIZE = FETCH_START + FETCH_SIZE;
const noteOf = (notes: Float32Array, move: number, part: number): Vec3 =>
  vectorAt(notes, HEAD + move * MOVE.vectors + part);

/** The time constant of the haunt. */
const HAUNT_S = 6;
const STALLED_MPS = 1;
/** A message is the place that the drone flies to, from the station and in this unit, and then a 1. */
const MESSAGE_M = 300;
const MESSAGE_WIDTH = 4;

/** Reads the notes of the last decision, and writes those of this one. Its vectors are in the present heading frame. */
export class Intent {
  /** Where the last move leads, the way to look from there, and the place for which it set out. */
  readonly place: Vec3 = ZERO;
  readonly look: Vec3 = ZERO;
  readonly heading: Vec3 = ZERO;
  /** A moving average of the drone's position. It is near if the drone has stood still or circled. */
  readonly haunt: Vec3 = ZERO;
  readonly stalledS: number = 0;
  /** The places to which teammates say that they are flying. */
  readonly claims: Vec3[] = [];
  /** The photographer that the drone must fetch. */
  readonly fetch: Destination | undefined;
  /** Since the last decision. */
  readonly stepS: number = 0;
  readonly frame: StationFrame;

  constructor(
    now: Reading,
    private readonly notes: Float32Array,
    last?: { readonly notes: Float32Array; readonly move: number },
  ) {
    const frame = (this.frame = new StationFrame(now.station, now.yaw.sin, now.yaw.cos));
    if (last) {
      const [timeLeftS, stalledS] = vectorAt(last.notes, 1);
      const stepS = (this.stepS = timeLeftS - now.timeLeftS);
      this.place = frame.offsetOf(noteOf(last.notes, last.move, MOVE.place));
      this.look = frame.toHeading(noteOf(last.notes, last.move, MOVE.look));
      this.heading = frame.offsetOf(noteOf(last.notes, last.move, MOVE.heading));
      this.haunt = lerp(ZERO, frame.offsetOf(vectorAt(last.notes, 0)), Math.exp(-stepS / HAUNT_S));
      this.stalledS = length(now.velocity) < STALLED_MPS ? stalledS + stepS : 0;
      notes.set(last.notes.subarray(FETCH_START), FETCH_START);
    }
    this.fetch = chooseFetch(now, frame, notes.subarray(FETCH_START));
    notes.set([...frame.placeOf(this.haunt), now.timeLeftS, this.stalledS]);
  }

  static labelOf(notes: Float32Array, move: number): Pick<NotedMove, 'way' | 'fixed'> {
    return { way: noteOf(notes, move, MOVE.way), fixed: noteOf(notes, move, MOVE.fixed)[0] === 1 };
  }

  /** The message that goes with a move. Zeros follow it. */
  static messageOf(notes: Float32Array, move: number): number[] {
    return [...limit(scale(noteOf(notes, move, MOVE.place), 1 / MESSAGE_M), 1), 1];
  }

  hear(messages: Rows | undefined): void {
    const width = messages ? widthOf(messages) : 0;
    for (let at = 0; messages && width >= MESSAGE_WIDTH && at < messages.features.length; at += width) {
      const row = messages.features.subarray(at, at + width);
      if (row[3] === 1 && row.subarray(MESSAGE_WIDTH).every((value) => value === 0))
        this.claims.push(this.frame.offsetOf(scale(vectorAt(row, 0), MESSAGE_M)));
    }
  }

  note(move: number, { place, look, way, fixed }: NotedMove): void {
    const { frame, notes } = this;
    const at = 3 * (HEAD + move * MOVE.vectors);
    const parts = [frame.placeOf(place), frame.toWorld(look), frame.placeOf(way), way];
    for (let i = 0; i < 3 * parts.length; i++) notes[at + i] = parts[(i / 3) | 0][i % 3];
    notes[at + 3 * MOVE.fixed] = +fixed;
  }
}
