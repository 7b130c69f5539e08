/** A list whose items outlive `clear` and are used again, so that filling it in each tick allocates nothing. */
export class Pool<T> {
  private readonly items: T[] = [];
  length: i32 = 0;

  @operator('[]')
  at(index: i32): T {
    return this.items[index];
  }

  /** Appends an item, whose fields are those of its last use. */
  next(): T {
    if (this.length == this.items.length) this.items.push(instantiate<T>());
    return this.items[this.length++];
  }

  swap(a: i32, b: i32): void {
    const item = this.items[a];
    this.items[a] = this.items[b];
    this.items[b] = item;
  }

  clear(): void {
    this.length = 0;
  }
}

/** Sets a list's length, and returns where its items lie. */
export function resize<T>(list: T[], length: i32): usize {
  // The setter alone makes just enough room, and each time leaves the old items behind as garbage.
  const capacity = changetype<ArrayBufferView>(list).byteLength >> alignof<T>();
  if (length > capacity) list.length = max(length, 2 * capacity);
  list.length = length;
  return list.dataStart;
}

export function copyList<T>(to: T[], from: T[]): void {
  memory.copy(resize(to, from.length), from.dataStart, from.length << alignof<T>());
}

/** A binary heap of whole numbers. */
export class PriorityQueue {
  private readonly items: i32[] = [];
  private readonly priorities: f32[] = [];

  get length(): i32 {
    return this.items.length;
  }

  clear(): void {
    this.items.length = this.priorities.length = 0;
  }

  push(item: i32, priority: f64): void {
    let at = this.items.push(item) - 1;
    this.priorities.push(0);
    for (; at > 0 && f32(priority) < this.priorities[(at - 1) >> 1]; at = (at - 1) >> 1) this.move((at - 1) >> 1, at);
    this.items[at] = item;
    this.priorities[at] = f32(priority);
  }

  /** Takes out the item of least priority. */
  pop(): i32 {
    const priorities = this.priorities;
    const first = this.items[0];
    const last = this.items.length - 1;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      child += i32(child + 1 < last) & i32(priorities[child + 1] < priorities[child]);
      if (priorities[child] >= priorities[last]) break;
      this.move(child, at);
      at = child;
    }
    this.move(last, at);
    this.items.pop();
    priorities.pop();
    return first;
  }

  private move(from: i32, to: i32): void {
    this.items[to] = this.items[from];
    this.priorities[to] = this.priorities[from];
  }
}

/** Indices in rising order of their keys, by insertion. Ties keep their order. */
export class Ranking {
  readonly indices: i32[] = [];
  private readonly keys: f32[] = [];

  get length(): i32 {
    return this.indices.length;
  }

  @operator('[]')
  at(rank: i32): i32 {
    return this.indices[rank];
  }

  clear(): void {
    this.indices.length = this.keys.length = 0;
  }

  add(index: i32, key: f64): void {
    const indices = this.indices;
    const keys = this.keys;
    let at = indices.push(index) - 1;
    keys.push(0);
    for (; at > 0 && keys[at - 1] > f32(key); at--) {
      keys[at] = keys[at - 1];
      indices[at] = indices[at - 1];
    }
    keys[at] = f32(key);
    indices[at] = index;
  }
}
