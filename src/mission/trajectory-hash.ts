const value = new Float64Array(1);
const words = new Int32Array(value.buffer);

const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');

/** A running 64-bit checksum of the exact bits of numbers. It tells runs apart, and is not cryptographic. */
export class TrajectoryHash {
  private readonly lanes = Int32Array.of(0x243f6a88, 0x13198a2e);

  add(number: number): void {
    // Adding zero turns −0 into 0.
    value[0] = number + 0;
    const { lanes } = this;
    // Each line can be undone, so two runs that have parted stay apart while they are fed the same numbers.
    let a = Math.imul(lanes[0] ^ words[0], 0x85ebca6b);
    let b = Math.imul(lanes[1] ^ words[1], 0xc2b2ae35);
    a = (a ^ (a >>> 15)) + b;
    b = (b ^ (b >>> 13)) + a;
    lanes[0] = a;
    lanes[1] = b;
  }

  toString(): string {
    return hex(this.lanes[0]) + hex(this.lanes[1]);
  }
}
