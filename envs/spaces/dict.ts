import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import { mapValues, recordOf } from '../../src/core/record.js';
import { Box, MultiBinary } from './box.js';
import { Discrete } from './discrete.js';
import { isRecord, shown, Space, type Mask, type SpaceJson, type Bound, type BoundJson } from './space.js';

/** Named parts, each with a space of its own. */
export class Dict<Value extends object = Record<string, unknown>> extends Space<Value> {
  readonly flatSize: number;
  private readonly keys: string[];
  private readonly parts: Readonly<Record<string, Space>>;

  constructor(readonly spaces: { readonly [Key in keyof Value]: Space<Value[Key]> }) {
    super();
    this.parts = spaces;
    this.keys = Object.keys(spaces);
    this.flatSize = this.keys.reduce((sum, key) => sum + this.parts[key].flatSize, 0);
  }

  /** @internal */
  draw(random: Random, mask?: Mask): Value {
    return mapValues(this.parts, (space) =>
      space.draw(random, space instanceof Discrete && space.n !== mask?.length ? undefined : mask),
    ) as Value;
  }

  contains(value: unknown): value is Value {
    if (!isRecord(value) || Object.keys(value).length !== this.keys.length) return false;
    return this.keys.every((key) => this.parts[key].contains(value[key]));
  }

  /** @internal */
  parse(value: unknown, what: string): Value {
    if (!isRecord(value)) {
      throw new InputError(`${what} must be an object with ${this.keys.join(', ')}, but is ${shown(value)}.`);
    }
    checkKeys(value, this.keys, what);
    return recordOf(this.keys, (key) => this.parts[key].parse(value[key], `${what}: ${key}`)) as Value;
  }

  /** @internal */
  flattenInto(value: Value, out: Float32Array, offset: number): void {
    for (const key of this.keys) {
      this.parts[key].flattenInto(value[key as keyof Value], out, offset);
      offset += this.parts[key].flatSize;
    }
  }

  toJSON(): SpaceJson {
    return { type: 'Dict', spaces: mapValues(this.parts, (space) => space.toJSON()) };
  }
}

export function checkKeys(value: object, known: readonly string[], what: string): void {
  if (!isRecord(value as unknown)) {
    throw new InputError(`${what} must be an object with fields among ${known.join(', ')}, but is ${shown(value)}.`);
  }
  for (const key in value) {
    if (!known.includes(key)) {
      throw new InputError(`${what} has the unknown field "${key}". Its fields are: ${known.join(', ') || 'none'}.`);
    }
  }
}

function boundFromJson(bound: BoundJson, unbounded: number): Bound {
  if (bound === null) return unbounded;
  return typeof bound === 'number' ? bound : bound.map((item) => item ?? unbounded);
}

/** The inverse of `space.toJSON()`. */
export function spaceFromJson(json: SpaceJson): Space {
  switch (json.type) {
    case 'Box':
      return new Box(boundFromJson(json.low, -Infinity), boundFromJson(json.high, Infinity), json.shape, json.dtype);
    case 'Discrete':
      return new Discrete(json.n);
    case 'MultiBinary':
      return new MultiBinary(json.n);
    case 'Dict':
      return new Dict(mapValues(json.spaces, spaceFromJson));
    default:
      throw new InputError('The type of a space must be Box, Discrete, MultiBinary or Dict.');
  }
}
