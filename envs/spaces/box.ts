import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import {
  checkCount,
  checkNumbers,
  checkOneOf,
  isList,
  MAX_FLAT_SIZE,
  shown,
  Space,
  type Bound,
  type BoundJson,
  type Dtype,
  type SpaceJson,
} from './space.js';

/** The typed array that holds a dtype. */
type ArrayOf<D extends Dtype> = D extends 'uint8' ? Uint8Array : Float32Array;

const DTYPES: readonly Dtype[] = ['float32', 'uint8'];

const isByte = (value: number): boolean => value === (value & 255);
const at = (bound: Bound, index: number): number => (typeof bound === 'number' ? bound : bound[index]);
const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);
const boundToJson = (bound: Bound): BoundJson =>
  typeof bound === 'number' ? finiteOrNull(bound) : bound.map(finiteOrNull);

/** Arrays of a fixed shape within bounds. A value is one flat typed array, with the last axis varying fastest. */
export class Box<D extends Dtype = 'float32'> extends Space<ArrayOf<D>> {
  readonly flatSize: number;
  readonly dtype: D;

  constructor(
    readonly low: Bound,
    readonly high: Bound,
    readonly shape: readonly number[],
    dtype?: D,
  ) {
    super();
    this.dtype = dtype ?? ('float32' as D);
    checkOneOf(this.dtype, DTYPES, "A Box's dtype");
    if (!isList(shape)) throw new InputError(`A Box's shape must be a list, such as [3], but is ${shown(shape)}.`);
    for (const extent of shape) checkCount(extent, 1, "Each extent of a Box's shape");
    this.flatSize = shape.reduce((product, extent) => product * extent, 1);
    checkCount(this.flatSize, 1, `The size of a Box of shape [${shape}]`, MAX_FLAT_SIZE);
    if ([low, high].some((bound) => typeof bound !== 'number' && bound?.length !== this.flatSize)) {
      throw new InputError(`A bound of a Box of shape [${shape}] must be one number, or a list of ${this.flatSize}.`);
    }
    const boundCount = typeof low === 'number' && typeof high === 'number' ? 1 : this.flatSize;
    for (let i = 0; i < boundCount; i++) {
      const [least, most] = [at(low, i), at(high, i)];
      if (!(least <= most)) throw new InputError("A Box's low bound must not exceed its high bound.");
      if (this.dtype === 'uint8' && !((isByte(least) || least === -Infinity) && (isByte(most) || most === Infinity))) {
        throw new InputError(
          `The bounds of a uint8 Box must be whole numbers from 0 to 255, but are ${least} and ${most}. Use float32.`,
        );
      }
    }
  }

  /** @internal */
  zeros(): ArrayOf<D> {
    return (this.dtype === 'uint8' ? new Uint8Array(this.flatSize) : new Float32Array(this.flatSize)) as ArrayOf<D>;
  }

  /** @internal As Gymnasium: uniform between two bounds, exponential from one, and normal with none. */
  draw(random: Random): ArrayOf<D> {
    const value = this.zeros();
    for (let i = 0; i < value.length; i++) {
      const low = at(this.low, i);
      const high = at(this.high, i);
      if (this.dtype === 'uint8') value[i] = Math.max(low, 0) + random.int(Math.min(high, 255) - Math.max(low, 0) + 1);
      else if (low > -Infinity && high < Infinity) value[i] = random.uniform(low, high);
      else if (low > -Infinity) value[i] = low - Math.log(1 - random.next());
      else if (high < Infinity) value[i] = high + Math.log(1 - random.next());
      else value[i] = random.normal();
    }
    return value;
  }

  contains(value: unknown): value is ArrayOf<D> {
    if (!isList(value) || value.length !== this.flatSize) return false;
    for (let i = 0; i < this.flatSize; i++) {
      const item = value[i];
      if (typeof item !== 'number' || !Number.isFinite(item)) return false;
      if (this.dtype === 'uint8' && !isByte(item)) return false;
      // Compared as 32-bit floats, since a bound such as π rounds outwards when it is stored.
      const stored = Math.fround(item);
      if (stored < Math.fround(at(this.low, i)) || stored > Math.fround(at(this.high, i))) return false;
    }
    return true;
  }

  /** @internal */
  parse(value: unknown, what: string): ArrayOf<D> {
    checkNumbers(value, this.flatSize, what);
    if (this.dtype === 'uint8' && !this.contains(value)) {
      throw new InputError(`${what} must hold whole numbers within the bounds of its space.`);
    }
    const copy = this.zeros();
    copy.set(value);
    return copy;
  }

  /** @internal Moves each element within its bounds, in place. */
  clip(value: ArrayOf<D>): ArrayOf<D> {
    for (let i = 0; i < value.length; i++) value[i] = clamp(value[i], at(this.low, i), at(this.high, i));
    return value;
  }

  /** @internal */
  flattenInto(value: ArrayOf<D>, out: Float32Array, offset: number): void {
    if (value?.length !== this.flatSize) {
      throw new InputError(
        `flatten: a Box of shape [${this.shape}] was given ${shown(value)}. Use the value's own space.`,
      );
    }
    out.set(value, offset);
  }

  toJSON(): SpaceJson {
    const { shape, dtype } = this;
    return { type: 'Box', shape, dtype, low: boundToJson(this.low), high: boundToJson(this.high) };
  }
}

/** `n` flags, each 0 or 1. Masks have this space. */
export class MultiBinary extends Box<'uint8'> {
  constructor(readonly n: number) {
    super(0, 1, [n], 'uint8');
  }

  override toJSON(): SpaceJson {
    return { type: 'MultiBinary', n: this.n };
  }
}
