import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { checkCount, MAX_FLAT_SIZE, shown, Space, type Mask, type SpaceJson } from './space.js';

/** The whole numbers from 0 to `n` − 1. */
export class Discrete extends Space<number> {
  readonly flatSize: number;

  constructor(readonly n: number) {
    super();
    checkCount(n, 1, 'The size of a Discrete', MAX_FLAT_SIZE);
    this.flatSize = n;
  }

  /** @internal */
  draw(random: Random, mask?: Mask): number {
    if (!mask) return random.int(this.n);
    if (mask.length !== this.n) throw new InputError(`The mask must have ${this.n} entries, but has ${mask.length}.`);
    const allowed = Array.from(mask, (_, choice) => choice).filter((choice) => mask[choice]);
    if (allowed.length === 0) throw new InputError('The mask allows no choice.');
    return random.pick(allowed);
  }

  contains(value: unknown): value is number {
    return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < this.n;
  }

  /** @internal */
  parse(value: unknown, what: string): number {
    if (this.contains(value)) return value;
    throw new InputError(`${what} must be a whole number from 0 to ${this.n - 1}, but is ${shown(value)}.`);
  }

  /** @internal */
  flattenInto(value: number, out: Float32Array, offset: number): void {
    out.fill(0, offset, offset + this.n)[offset + value] = 1;
  }

  toJSON(): SpaceJson {
    return { type: 'Discrete', n: this.n };
  }
}
