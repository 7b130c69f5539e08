import { mapValues } from '../../src/core/record.js';
import { Box, Dict, type Space } from '../spaces/index.js';

/** Many values of a space: each array becomes one flat array of [environment, agent, ...shape]. */
export type Batch<Value> = Value extends Float32Array
  ? Float32Array
  : Value extends Uint8Array
    ? Uint8Array
    : Value extends number
      ? Int32Array
      : { [Key in keyof Value]: Batch<Value[Key]> };

export type BatchArray = Float64Array | Float32Array | Int32Array | Uint8Array;
export type BatchArrays = BatchArray | { [key: string]: BatchArrays };

interface ColumnType<Of extends BatchArray> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Of;
  readonly BYTES_PER_ELEMENT: number;
}

/** Lays arrays out one after another in a buffer. Without a buffer it only measures, and its arrays are empty. */
export class BufferAllocator {
  byteLength = 0;

  constructor(private readonly buffer?: ArrayBufferLike) {}

  array<Of extends BatchArray>(Type: ColumnType<Of>, length: number): Of {
    const start = this.byteLength;
    this.byteLength += 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
    return this.buffer ? new Type(this.buffer, start, length) : new Type(new ArrayBuffer(0), 0, 0);
  }

  batch(space: Space, slots: number): BatchArrays {
    if (space instanceof Dict) return mapValues<Space, BatchArrays>(space.spaces, (part) => this.batch(part, slots));
    if (!(space instanceof Box)) return this.array<Int32Array>(Int32Array, slots);
    return this.array<BatchArray>(space.dtype === 'uint8' ? Uint8Array : Float32Array, slots * space.flatSize);
  }
}

const isColumn = (columns: unknown): columns is BatchArray => ArrayBuffer.isView(columns);

/** Stores a value in one of `slots` places. Without a value it clears the place. */
export function writeSlot(columns: BatchArrays, slot: number, slots: number, value?: unknown): void {
  if (!isColumn(columns)) {
    for (const key in columns)
      writeSlot(columns[key], slot, slots, (value as Record<string, unknown> | undefined)?.[key]);
    return;
  }
  const size = columns.length / slots;
  if (value === undefined) columns.fill(0, slot * size, (slot + 1) * size);
  else if (typeof value === 'number') columns[slot] = value;
  else if ((value as BatchArray).length === size) columns.set(value as BatchArray, slot * size);
  else throw new RangeError(`An observation has ${(value as BatchArray).length} numbers where its space has ${size}.`);
}

/** The value in one place. Its arrays are views. */
export function readSlot(space: Space, columns: BatchArrays, slot: number): unknown {
  if (space instanceof Dict) {
    const parts: Record<string, Space> = space.spaces;
    const value: Record<string, unknown> = {};
    for (const key in parts) value[key] = readSlot(parts[key], (columns as Record<string, BatchArrays>)[key], slot);
    return value;
  }
  const column = columns as BatchArray;
  return space instanceof Box ? column.subarray(slot * space.flatSize, (slot + 1) * space.flatSize) : column[slot];
}
