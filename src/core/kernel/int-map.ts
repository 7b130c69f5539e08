const NO_KEY = i32.MAX_VALUE;

/** A hash table of whole numbers, with open addressing. Unlike `Map`, it finds or adds a key in one search. */
export class IntMap {
  /** Keys and values in turn. */
  private pairs: StaticArray<i32> = new StaticArray<i32>(0);
  private bits: i32 = 0;
  private size: i32 = 0;

  constructor() {
    this.rebuild(6);
  }

  /** Zero for a key that is not there. */
  get(key: i32): i32 {
    return this.pairs[this.find(key) + 1];
  }

  set(key: i32, value: i32): void {
    const at = this.place(key);
    this.pairs[at + 1] = value;
  }

  /** Returns the new value. */
  add(key: i32, change: i32): i32 {
    const at = this.place(key);
    return (this.pairs[at + 1] += change);
  }

  private find(key: i32): i32 {
    const pairs = this.pairs;
    // The high bits of a product are the well mixed ones.
    let at = ((key * 0x9e3779b1) >>> (32 - this.bits)) << 1;
    while (pairs[at] != key && pairs[at] != NO_KEY) at = (at + 2) & ((2 << this.bits) - 1);
    return at;
  }

  private place(key: i32): i32 {
    if (2 * this.size >= 1 << this.bits) this.rebuild(this.bits + 2);
    const at = this.find(key);
    this.size += i32(this.pairs[at] == NO_KEY);
    this.pairs[at] = key;
    return at;
  }

  private rebuild(bits: i32): void {
    const old = this.pairs;
    this.pairs = new StaticArray<i32>(2 << bits);
    this.bits = bits;
    this.size = 0;
    for (let at = 0; at < 2 << bits; at += 2) this.pairs[at] = NO_KEY;
    for (let at = 0; at < old.length; at += 2) if (old[at] != NO_KEY) this.set(old[at], old[at + 1]);
  }
}
