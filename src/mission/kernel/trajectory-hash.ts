/** A running 64-bit checksum of the exact bits of numbers. It tells runs apart, and is not cryptographic. */
export class TrajectoryHash {
  a: u32 = 0x243f6a88;
  b: u32 = 0x13198a2e;

  add(value: f64): void {
    const bits = value == 0 ? u64(0) : reinterpret<u64>(value); // −0 counts as 0.
    // Each line can be undone, so two runs that have parted stay apart while they are fed the same numbers.
    const a = (this.a ^ u32(bits)) * 0x85ebca6b;
    const b = (this.b ^ u32(bits >> 32)) * 0xc2b2ae35;
    this.a = (a ^ (a >> 15)) + b;
    this.b = (b ^ (b >> 13)) + this.a;
  }
}
