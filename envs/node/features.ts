import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { Box, Dict, MultiBinary } from '../spaces/index.js';
import { checkCount } from '../spaces/space.js';
import { FEATURE_LIMIT } from './units.js';

export const featureBox = (...shape: number[]): Box => new Box(-FEATURE_LIMIT, FEATURE_LIMIT, shape);

/** The names of what `FeatureWriter.heading` writes. */
export const headingNames = (stem: string): string[] => ['Forward', 'Left', 'Up'].map((axis) => stem + axis);

/** Writes features in order, within the bounds of `featureBox`. */
export class FeatureWriter {
  readonly values: Float32Array;
  private next = 0;
  private readonly cosYaw: number;
  private readonly sinYaw: number;

  constructor(size: number, yawRad = 0) {
    this.values = new Float32Array(size);
    this.cosYaw = Math.cos(yawRad);
    this.sinYaw = Math.sin(yawRad);
  }

  add(value: number): this {
    this.values[this.next++] = value > FEATURE_LIMIT ? FEATURE_LIMIT : value < -FEATURE_LIMIT ? -FEATURE_LIMIT : value;
    return this;
  }

  all(values: ArrayLike<number>, unit = 1): this {
    for (let i = 0; i < values.length; i++) this.add(values[i] / unit);
    return this;
  }

  flag(set: boolean): this {
    return this.add(set ? 1 : 0);
  }

  /** Sine, then cosine. */
  angle(angleRad: number): this {
    return this.add(Math.sin(angleRad)).add(Math.cos(angleRad));
  }

  /** A world vector in the heading frame: forward, left, up. */
  heading(world: Vec3, unit = 1): this {
    return this.add((this.cosYaw * world[0] + this.sinYaw * world[1]) / unit)
      .add((this.cosYaw * world[1] - this.sinYaw * world[0]) / unit)
      .add(world[2] / unit);
  }

  skip(count: number): this {
    this.next += count;
    return this;
  }
}

/** A table with a fixed number of rows. A row that is not in use is zero, and so is its entry in `mask`. */
export interface Rows {
  features: Float32Array;
  mask: Uint8Array;
}

/** The number of a table's columns. */
export const widthOf = ({ features, mask }: Rows): number => features.length / mask.length;

/** Beyond this an option is a slip, which would otherwise fill the memory or run for hours. */
const MAX_ROWS = 4096;

/** Checks a setting that gives the rows or columns of a table. */
export function checkRows(value: number, least: number, what: string): void {
  checkCount(value, least, what);
  if (value > MAX_ROWS) throw new InputError(`${what} must be at most ${MAX_ROWS}, but is ${value}.`);
}

export function rowsSpace(rows: number, width: number): Dict<Rows> {
  return new Dict<Rows>({ features: featureBox(rows, width), mask: new MultiBinary(rows) });
}

/** A row for each of the first items. An undefined item leaves its row empty. */
export function fillRows<Item>(
  items: readonly (Item | undefined)[],
  shape: readonly [rows: number, width: number],
  yawRad: number,
  write: (row: FeatureWriter, item: Item) => void,
): Rows {
  const [rows, width] = shape;
  const writer = new FeatureWriter(rows * width, yawRad);
  const mask = new Uint8Array(rows);
  for (let row = 0; row < Math.min(rows, items.length); row++) {
    const item = items[row];
    if (item === undefined) {
      writer.skip(width);
    } else {
      write(writer, item);
      mask[row] = 1;
    }
  }
  return { features: writer.values, mask };
}
