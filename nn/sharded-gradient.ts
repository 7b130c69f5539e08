import type { Allocator } from './allocator.js';
import { WasmArena } from './arena.js';

/** The most shards that a minibatch is cut into. */
export const MAX_SHARDS = 16;
/** Work on all weights is cut into so many slices, whatever the number of threads. */
export const SLICES = 16;

/** Where a slice of so many numbers starts and ends. Both are at whole vectors, which shared memory copies fastest. */
export const sliceRange = (size: number, slice: number): [start: number, end: number] => [
  4 * Math.floor((slice * size) / (4 * SLICES)),
  4 * Math.floor(((slice + 1) * size) / (4 * SLICES)),
];

/** A gradient that threads compute in shards. Those are added in their own order, so it does not matter who made which. */
export class ShardedGradient {
  private readonly shards: Float32Array;

  constructor(
    private readonly size: number,
    memory: Allocator,
  ) {
    this.shards = memory.floats(MAX_SHARDS * size);
  }

  /** Whole once each slice has been summed. It takes the first shard's place. */
  get total(): Float32Array {
    return this.shard(0);
  }

  shard(index: number): Float32Array {
    return this.shards.subarray(index * this.size, (index + 1) * this.size);
  }

  /** Adds up one slice of the first `count` shards, and returns the sum of its squares. */
  sum(slice: number, count: number): number {
    const [start, end] = sliceRange(this.size, slice);
    const arena = WasmArena.shared;
    arena.clear();
    const total = this.total.subarray(start, end);
    const [sums, next] = [arena.copyOf(total), arena.reserve(total.length)];
    const term = arena.view(next, total.length);
    for (let shard = 1, at = this.size; shard < count; shard++, at += this.size) {
      term.set(this.shards.subarray(at + start, at + end));
      arena.kernel.addRows(sums, 0, next, 0, 1, total.length);
    }
    total.set(arena.view(sums, total.length));
    let squares = 0;
    for (let i = 0; i < total.length; i++) squares += total[i] * total[i];
    return squares;
  }
}
