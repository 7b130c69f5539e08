// A mission's decisions travel, and are learned from, as one block of bytes. As thousands of small objects they would cost
// more to copy than to learn from. The block is the number of rows, a table with a row for each decision, and its arrays.
import type { Batch, Network } from '../agents/learned/networks/network.js';
import type { Decision, Example, Trajectory } from './experience.js';

const DEFAULT_SEQUENCE_LENGTH = 8;

/** A decision's arrays, in the order in which they lie. `senders` and `previous` are places in its sequence, or −1. */
const ARRAYS = ['input', 'action', 'criticInput', 'hiddenState', 'senders', 'truncatedAt'] as const;
/** The learner fills in `advantage` and `return`. */
const NUMBERS = ['drone', 'place', 'previous', 'logProbability', 'reward', 'durationS', 'advantage', 'return'] as const;

type ArrayName = (typeof ARRAYS)[number];
type NumberName = (typeof NUMBERS)[number];

/** A row has the end of the array before each of its own, the end of its last, and the numbers. */
const WIDTH = ARRAYS.length + 1 + NUMBERS.length;
const COLUMN = Object.fromEntries([...ARRAYS, 'end', ...NUMBERS].map((name, i) => [name, i]));
const DOUBLE_BYTES = Float64Array.BYTES_PER_ELEMENT;

/** Where an array starts, after one that ends at `end`. Shared memory is copied byte by byte, unless from whole words. */
export const aligned = (end: number): number => end + (end & 1);

type Entry = Example & Partial<Decision> & { readonly drone?: number; readonly truncatedAt?: Float32Array | null };

/** The decisions of all trajectories, each with its drone. The last of a trajectory has what comes after it. */
export const decisionsOf = (trajectories: readonly Trajectory[]): Entry[] =>
  trajectories.flatMap(({ decisions, truncatedAt }, drone) =>
    decisions.map(({ input, action, criticInput, logProbability, reward, durationS, link }, i) => ({
      input,
      action,
      criticInput,
      logProbability,
      reward,
      durationS,
      link,
      drone,
      truncatedAt: i + 1 < decisions.length ? null : truncatedAt,
    })),
  );

/** The decisions of a whole team over so many steps, in their order. One with no link stands alone. */
function sequencesOf(entries: readonly Entry[], length: number): Entry[][] {
  const sequences = new Map<number, Entry[]>();
  for (const entry of entries.toSorted((a, b) => (a.link?.index ?? 0) - (b.link?.index ?? 0))) {
    const key = entry.link ? Math.floor(entry.link.step / length) : -1 - sequences.size;
    if (!sequences.get(key)?.push(entry)) sequences.set(key, [entry]);
  }
  return [...sequences.values()];
}

/** Packs what `network` will learn from. Gradients flow along links within `sequenceLength` steps. */
export function pack(
  entries: readonly Entry[],
  { compact }: Pick<Network, 'compact'>,
  sequenceLength = DEFAULT_SEQUENCE_LENGTH,
): Uint8Array {
  const table = [entries.length];
  const arrays: ArrayLike<number>[] = [];
  let end = 0;
  for (const sequence of sequencesOf(entries, sequenceLength)) {
    const placeOf = (index?: number): number => sequence.findIndex(({ link }) => link && link.index === index);
    sequence.forEach((entry, place) => {
      const { input, action, criticInput, truncatedAt, link } = entry;
      const senders = link?.senders.map(placeOf);
      for (const array of [compact?.(input) ?? input, action, criticInput, link?.hiddenState, senders, truncatedAt]) {
        table.push(end);
        arrays.push(array ?? []);
        end = aligned(end) + (array?.length ?? 0);
      }
      const { drone = 0, logProbability = 0, reward = 0, durationS = 0 } = entry;
      table.push(end, drone, place, placeOf(link?.previous), logProbability, reward, durationS, 0, 0);
    });
  }
  const buffer = new ArrayBuffer(table.length * DOUBLE_BYTES + aligned(end) * Float32Array.BYTES_PER_ELEMENT);
  new Float64Array(buffer, 0, table.length).set(table);
  const floats = new Float32Array(buffer, table.length * DOUBLE_BYTES);
  arrays.reduce<number>((offset, array) => (floats.set(array, offset), aligned(offset + array.length)), 0);
  return new Uint8Array(buffer);
}

/** Reads a packed mission in place. */
export class PackedMission {
  readonly rows: number;
  private readonly table: Float64Array;
  private readonly floats: Float32Array;

  /** The block lies at the start of `buffer`. */
  constructor(readonly buffer: ArrayBufferLike) {
    [this.rows] = new Float64Array(buffer, 0, 1);
    this.table = new Float64Array(buffer, DOUBLE_BYTES, this.rows * WIDTH);
    this.floats = new Float32Array(buffer, DOUBLE_BYTES + this.table.byteLength);
  }

  /** Empty if the decision has none. */
  array(row: number, name: ArrayName): Float32Array {
    const at = row * WIDTH + COLUMN[name];
    return this.floats.subarray(aligned(this.table[at]), this.table[at + 1]);
  }

  get(row: number, name: NumberName): number {
    return this.table[row * WIDTH + COLUMN[name]];
  }

  set(row: number, name: NumberName, value: number): void {
    this.table[row * WIDTH + COLUMN[name]] = value;
  }

  /** The first row after the sequence that this one is in. */
  sequenceEnd(row: number): number {
    do row++;
    while (row < this.rows && this.get(row, 'place') > 0);
    return row;
  }
}

/** One decision of a packed mission. */
export interface Sample {
  readonly mission: PackedMission;
  readonly row: number;
}

/** Whole sequences as a network takes them, with `inputs` in place of their own. Links become places in the batch. */
export function batchOf(samples: readonly Sample[], inputs: readonly Float32Array[], linked = false): Batch {
  if (!linked) return { inputs };
  const [previous, senders]: [number[], number[][]] = [[], []];
  samples.forEach(({ mission, row }, i) => {
    const first = i - mission.get(row, 'place');
    const inBatch = (place: number): number => (place < 0 ? -1 : first + place);
    previous.push(inBatch(mission.get(row, 'previous')));
    senders.push(Array.from(mission.array(row, 'senders'), inBatch));
  });
  return {
    inputs,
    previous,
    senders,
    hiddenStates: samples.map(({ mission, row }) => mission.array(row, 'hiddenState')),
  };
}
