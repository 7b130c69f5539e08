import { MAX_SHARDS } from '../../nn/sharded-gradient.js';
import type { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import { PackedMission, type Sample } from '../packing.js';

/** A sequence is its mission, its first row and the row after its last. */
const SEQUENCE_SIZE = 3;

/** The sequences from one place of the store's order to another, their decisions, and the shards that they are cut into. */
export interface Minibatch {
  readonly from: number;
  readonly to: number;
  readonly size: number;
  readonly shards: number;
}

/** All that another thread needs to read a store. */
export interface StoreMemory {
  readonly missions: readonly SharedArrayBuffer[];
  readonly order: SharedArrayBuffer;
}

/** The missions that are being learned from, and the order of their sequences. */
export class ExperienceStore {
  readonly missions: PackedMission[];
  /** The decisions of all missions. */
  size = 0;
  private sequences = 0;
  private order: Int32Array<SharedArrayBuffer>;

  /** With `memory`, it reads the store of another thread. */
  constructor(memory: StoreMemory = { missions: [], order: new SharedArrayBuffer(0) }) {
    this.missions = memory.missions.map((buffer) => new PackedMission(buffer));
    this.order = new Int32Array(memory.order);
  }

  get memory(): StoreMemory {
    return { missions: this.missions.map(({ buffer }) => buffer as SharedArrayBuffer), order: this.order.buffer };
  }

  clear(): void {
    this.missions.length = this.size = this.sequences = 0;
  }

  /** The mission must start its buffer. If other threads are to read it, it must lie in one of the `Rooms`. */
  add(packed: Uint8Array): void {
    const index = this.missions.length;
    const mission = new PackedMission(packed.buffer);
    this.missions.push(mission);
    this.size += mission.rows;

    const before = this.order;
    const needed = (this.sequences + mission.rows) * SEQUENCE_SIZE;
    if (needed > before.length) {
      this.order = new Int32Array(new SharedArrayBuffer(2 * needed * before.BYTES_PER_ELEMENT));
      this.order.set(before);
    }
    for (let row = 0; row < mission.rows;) {
      const at = SEQUENCE_SIZE * this.sequences++;
      this.order[at] = index;
      this.order[at + 1] = row;
      this.order[at + 2] = row = mission.sequenceEnd(row);
    }
  }

  /**
   * Shuffles the sequences, and cuts them into minibatches of about `size` decisions, in shards of about `shardSize`.
   * Their sizes are nearly equal, so that no step rests on a few samples.
   */
  shuffle(random: Random, size: number, shardSize: number): Minibatch[] {
    const { order, sequences } = this;
    for (let last = sequences - 1; last > 0; last--) {
      const [a, b] = [SEQUENCE_SIZE * last, SEQUENCE_SIZE * random.int(last + 1)];
      for (let i = 0; i < SEQUENCE_SIZE; i++) {
        const kept = order[a + i];
        order[a + i] = order[b + i];
        order[b + i] = kept;
      }
    }
    const count = Math.min(sequences, Math.ceil(this.size / size));
    return Array.from({ length: count }, (_, i) => {
      const [from, to] = [i, i + 1].map((edge) => Math.round((edge * sequences) / count));
      let decisions = 0;
      for (let at = from * SEQUENCE_SIZE; at < to * SEQUENCE_SIZE; at += SEQUENCE_SIZE) {
        decisions += order[at + 2] - order[at + 1];
      }
      const shards = clamp(Math.ceil(decisions / shardSize), 1, Math.min(MAX_SHARDS, to - from));
      return { from, to, size: decisions, shards };
    });
  }

  samplesOf({ from, to, shards }: Minibatch, shard: number): Sample[] {
    const [first, end] = [shard, shard + 1].map((edge) => from + Math.round((edge * (to - from)) / shards));
    const samples: Sample[] = [];
    for (let at = first * SEQUENCE_SIZE; at < end * SEQUENCE_SIZE; at += SEQUENCE_SIZE) {
      const mission = this.missions[this.order[at]];
      for (let row = this.order[at + 1]; row < this.order[at + 2]; row++) samples.push({ mission, row });
    }
    return samples;
  }
}
