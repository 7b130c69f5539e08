import { randomInt } from 'node:crypto';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';

/** The type of a `Box`'s numbers. */
export type Dtype = 'float32' | 'uint8';

/** The most numbers in a `Box`, or choices in a `Discrete`. Flattened, that is 256 MiB. */
export const MAX_FLAT_SIZE = 2 ** 26;

/** One bound for all elements, or one for each. */
export type Bound = number | readonly number[];

/** JSON has no infinity, so null stands for "unbounded". */
export type BoundJson = number | null | readonly (number | null)[];

/** A space as plain data. `spaceFromJson` makes the space again. */
export type SpaceJson =
  | { type: 'Box'; shape: readonly number[]; dtype: Dtype; low: BoundJson; high: BoundJson }
  | { type: 'Discrete'; n: number }
  | { type: 'MultiBinary'; n: number }
  | { type: 'Dict'; spaces: Record<string, SpaceJson> };

/** 1 for each choice that is allowed. */
export type Mask = ArrayLike<number>;

/** A set of values, as in Gymnasium. */
export abstract class Space<Value = unknown> {
  /** @internal */
  streamSeed: number | string | undefined;
  /** @internal */
  stream: Random | undefined;

  /** The seed of `sample`'s stream: the last one given, or else one from the system's entropy. */
  get randomSeed(): number | string {
    return (this.streamSeed ??= randomInt(2 ** 48 - 1));
  }

  /** @internal The stream of `sample`. A space that is never sampled draws no entropy, and so snapshots repeat. */
  get random(): Random {
    return (this.stream ??= new Random(this.randomSeed, 'space'));
  }

  /** @internal */
  set random(stream: Random) {
    this.stream = stream;
  }

  /** Restarts the stream that `sample` draws from, and returns this space. */
  seed(seed: number | string): this {
    this.streamSeed = seed;
    this.stream = undefined;
    return this;
  }

  /** A random member. A mask limits each `Discrete` part that has as many choices as the mask has entries. */
  sample(mask?: Mask): Value {
    return this.draw(this.random, mask);
  }

  /** @internal `sample`, from a stream of the caller's. */
  abstract draw(random: Random, mask?: Mask): Value;

  /** Whether a value is a member of this space. */
  abstract contains(value: unknown): value is Value;

  /**
   * A private copy of what a user gave, in this space's own types. Throws, naming `what`, on a wrong shape or a number
   * that is not finite. The bounds of a `Box` are not enforced, since a Gaussian policy cannot keep to them.
   * @internal
   */
  abstract parse(value: unknown, what: string): Value;

  /** The length of a flattened value. */
  abstract readonly flatSize: number;

  /** @internal */
  abstract flattenInto(value: Value, out: Float32Array, offset: number): void;

  /** Returns this space as plain data. */
  abstract toJSON(): SpaceJson;
}

/** The type of the members of a space. */
export type ValueOf<S> = S extends Space<infer Value> ? Value : never;

/** One vector for a network: arrays row by row, a `Discrete` one-hot, and a `Dict` in the order of its keys. */
export function flatten<Value>(space: Space<Value>, value: Value): Float32Array {
  const out = new Float32Array(space.flatSize);
  space.flattenInto(value, out, 0);
  return out;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** A value as an error message shows it. */
export function shown(value: unknown): string {
  if (isList(value)) return `a list of ${value.length}`;
  if (value instanceof Promise) return 'a promise, which needs await';
  if (isRecord(value)) return 'an object';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/** Throws unless `value` is a list of `size` numbers that are finite as 32-bit floats. */
export function checkNumbers(value: unknown, size: number, what: string): asserts value is ArrayLike<number> {
  if (!isList(value) || value.length !== size) {
    throw new InputError(`${what} must be a list of ${size} numbers, but is ${shown(value)}.`);
  }
  for (let i = 0; i < size; i++) {
    const item = value[i];
    if (typeof item !== 'number' || !Number.isFinite(Math.fround(item))) {
      throw new InputError(`${what} must hold finite numbers, but item ${i} is ${shown(item)}.`);
    }
  }
}

export function checkCount(value: number, least: number, what: string, most = Infinity): void {
  if (!Number.isInteger(value) || value < least) {
    throw new InputError(`${what} must be a whole number of ${least} or more, but is ${shown(value)}.`);
  }
  if (value > most) throw new InputError(`${what} must be at most ${most}, but is ${value}.`);
}

export function checkPositive(value: number, what: string): void {
  if (!Number.isFinite(value) || value <= 0) {
    throw new InputError(`${what} must be a number above 0, but is ${shown(value)}.`);
  }
}

export function checkOneOf<Choice>(value: unknown, choices: readonly Choice[], what: string): asserts value is Choice {
  if (!choices.includes(value as Choice)) {
    throw new InputError(`${what} must be one of ${choices.join(', ')}, but is ${shown(value)}.`);
  }
}

/** Returns `value` if it is true or false. */
export function checkFlag(value: unknown, what: string): boolean {
  checkOneOf(value, [true, false], what);
  return value;
}
