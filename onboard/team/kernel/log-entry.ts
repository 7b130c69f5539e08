// After its header, an entry holds its author's status, and three lists, each after its length: changes of the map,
// targets, and results on targets. Last come a planner's own notes.
import { add, floorOf, scale, subtract, Vec, zero } from '../../../src/core/kernel/vector';
import { resize } from '../../../src/core/kernel/lists';
import { iOf, jOf, kOf } from '../../core/kernel/grid';
import { Entry, ENTRY_HEADER } from './gossip';

export const TARGET_WORDS = 7;
export const RESULT_WORDS = 3;
/** Times and scores travel as whole thousandths. */
export const MILLI: f64 = 1000;
const UNIT_STEPS: f64 = 511;

/** The state that a drone reports in each entry. `../world-model.ts` reads it in this order. */
export class Status {
  position: Vec = zero();
  goal: Vec = zero();
  timeS: f64 = 0;
  stationLinked: i32 = 0;
  /** It has no known way to any work, and waits for an explorer. */
  stranded: i32 = 0;
  /** Whether its entries tell of targets too. */
  tellsTargets: i32 = 0;

  copy(other: Status): void {
    memory.copy(changetype<usize>(this), changetype<usize>(other), offsetof<Status>());
  }
}

export class EntryWriter {
  private readonly words: i32[] = [];

  begin(status: Status): void {
    this.words.length = ENTRY_HEADER;
    this.put(i32(nearest(status.timeS * MILLI)));
    this.put(status.stationLinked | (status.stranded << 1) | (status.tellsTargets << 2));
    this.putVector(status.position);
    this.putVector(status.goal);
  }

  put(word: i32): void {
    this.words.push(word);
  }

  /** Its length, and then its words. */
  putList(list: i32[]): void {
    const start = this.words.push(list.length);
    memory.copy(resize(this.words, start + list.length) + 4 * start, list.dataStart, 4 * list.length);
  }

  putVector(vector: Vec): void {
    this.put(iOf(vector));
    this.put(jOf(vector));
    this.put(kOf(vector));
  }

  putUnit(unit: Vec): void {
    const steps = floorOf(add(scale(add(unit, f32x4.splat(1)), UNIT_STEPS), f32x4.splat(0.5)));
    this.put(iOf(steps) | (jOf(steps) << 10) | (kOf(steps) << 20));
  }

  finish(): Entry {
    const entry = new StaticArray<i32>(this.words.length);
    memory.copy(changetype<usize>(entry), this.words.dataStart, 4 * entry.length);
    return entry;
  }
}

/** Past the end of an entry it reads zeros. */
export class EntryReader {
  private at: usize = 0;
  private end: usize = 0;

  get wordsLeft(): i32 {
    return i32(this.end - this.at) >> 2;
  }

  begin(entry: Entry, status: Status): void {
    this.at = changetype<usize>(entry) + 4 * ENTRY_HEADER;
    this.end = changetype<usize>(entry) + 4 * entry.length;
    status.timeS = this.next() / MILLI;
    const flags = this.next();
    status.stationLinked = flags & 1;
    status.stranded = (flags >> 1) & 1;
    status.tellsTargets = (flags >> 2) & 1;
    status.position = this.vector();
    status.goal = this.vector();
  }

  next(): i32 {
    if (this.at == this.end) return 0;
    this.at += 4;
    return load<i32>(this.at - 4);
  }

  /** The length of the list that follows. */
  count(itemWords: i32): i32 {
    return i32(min(u32(this.next()), u32(this.wordsLeft / itemWords)));
  }

  /** Passes over some of the words that are left, and returns where they lie. */
  take(words: i32): usize {
    this.at += 4 * words;
    return this.at - 4 * words;
  }

  /** What is not finite reads as zero. */
  vector(): Vec {
    const bits = i32x4(this.next(), this.next(), this.next(), 0);
    return v128.and(bits, f32x4.lt(f32x4.abs(bits), f32x4.splat(Infinity)));
  }

  unit(): Vec {
    const packed = this.next();
    const steps = v128.and(i32x4(packed, packed >> 10, packed >> 20, 0), i32x4.splat(1023));
    return subtract(f32x4.div(f32x4.convert_i32x4_s(steps), f32x4.splat(f32(UNIT_STEPS))), f32x4(1, 1, 1, 0));
  }
}
