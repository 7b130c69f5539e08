import seedrandom from 'seedrandom';

/** @internal */
export type RandomState = seedrandom.State.Alea;

/** A seeded stream of random numbers. One seed gives independent streams by name: `new Random(7, 'radio')`. */
export class Random {
  private draw: seedrandom.StatefulPRNG<RandomState>;

  /** The same `seed` and `stream` name always give the same numbers. */
  constructor(seed: number | string, stream = '') {
    this.draw = seedrandom.alea(`${seed}/${stream}`, { state: true });
  }

  /** @internal */
  static fromState(state: RandomState): Random {
    const random = new Random(0);
    random.draw = seedrandom.alea('', { state });
    return random;
  }

  /** @internal */
  state(): RandomState {
    return this.draw.state();
  }

  /** @internal A stream that depends on this one's state, and draws nothing from it. */
  fork(stream: string): Random {
    return new Random(JSON.stringify(this.state()), stream);
  }

  /** Returns a uniform number in [0, 1). */
  next(): number {
    return this.draw();
  }

  /** Returns a uniform number in [low, high). */
  uniform(low: number, high: number): number {
    return low + (high - low) * this.draw();
  }

  /** A whole number in [0, count). */
  int(count: number): number {
    return Math.floor(this.draw() * count);
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.draw())) * Math.cos(2 * Math.PI * this.draw());
  }

  /** Returns one of `items`, each with the same probability. */
  pick<T>(items: readonly T[]): T {
    return items[this.int(items.length)];
  }

  /** Shuffles `items` in place, by Fisher–Yates, and returns them. */
  shuffle<T extends { length: number; [index: number]: unknown }>(items: T): T {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.int(i + 1);
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  }
}
