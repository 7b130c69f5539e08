/** Where a network's arrays come from. */
export interface Allocator {
  /** So many zeros. */
  floats(length: number): Float32Array;
  doubles(initial: Float64Array): Float64Array;
}

/** Arrays of this thread alone. */
export const OWN_MEMORY: Allocator = {
  floats: (length) => new Float32Array(length),
  doubles: (initial) => initial,
};

/** Arrays that threads share. A thread that is given `buffers`, and builds the same objects on them, sees the same numbers. */
export class SharedMemory implements Allocator {
  private taken = 0;

  constructor(readonly buffers: SharedArrayBuffer[] = []) {}

  floats(length: number): Float32Array {
    return new Float32Array(this.take(length * Float32Array.BYTES_PER_ELEMENT));
  }

  doubles(initial: Float64Array): Float64Array {
    const isNew = this.taken === this.buffers.length;
    const values = new Float64Array(this.take(initial.byteLength));
    if (isNew) values.set(initial);
    return values;
  }

  private take(bytes: number): SharedArrayBuffer {
    return (this.buffers[this.taken++] ??= new SharedArrayBuffer(bytes));
  }
}
