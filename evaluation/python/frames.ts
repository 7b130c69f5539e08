import { z } from 'zod';
import { parseWith } from '../../files/validate.js';
import { InputError, messageOf } from '../../src/core/errors.js';

/** Goes up when a client of the last version could no longer work. New methods and fields leave it as it is. */
const PROTOCOL_VERSION = 1;

/** The server's first bytes. Their form never changes, so that any client can tell a mismatch. */
export const GREETING = `caric-gym serve ${PROTOCOL_VERSION}\n`;

const PREFIX_BYTES = 8;
const MAX_FRAME_BYTES = 2 ** 29;
const ALIGNMENT = 8;
/** Up to this length, a loop copies faster than a view does. */
const SHORT_ROW = 32;
const ARRAY_KEY = '$array';

const ARRAY_TYPES = { float32: Float32Array, float64: Float64Array, int32: Int32Array, uint8: Uint8Array };
type WireDtype = keyof typeof ARRAY_TYPES;
type NumberArray = InstanceType<(typeof ARRAY_TYPES)[WireDtype]>;
const DTYPES = Object.keys(ARRAY_TYPES) as WireDtype[];

/** The type, the offset into the body in bytes, and the count of numbers. */
const referenceSchema = z.tuple([z.enum(DTYPES), z.int().min(0).multipleOf(ALIGNMENT), z.int().min(0)]);

/** One message: the sizes of both parts as little-endian uint32, JSON, and a body with the arrays that it refers to. */
export interface WireFrame {
  readonly json: string;
  readonly body: ArrayBuffer;
}

/** Arrays of `rows` rows each, which a frame holds side by side as one table of float32. */
export class Joined {
  readonly length: number;

  constructor(
    private readonly parts: readonly NumberArray[],
    private readonly rows: number,
  ) {
    this.length = parts.reduce((total, part) => total + part.length, 0);
  }

  copyTo(table: Float32Array): void {
    const { parts, rows } = this;
    const width = this.length / rows;
    let first = 0;
    for (const part of parts) {
      const columns = part.length / rows;
      for (let row = 0; row < rows; row++) {
        const [from, to] = [row * columns, row * width + first];
        if (columns > SHORT_ROW) table.set(part.subarray(from, from + columns), to);
        else for (let i = 0; i < columns; i++) table[to + i] = part[from + i];
      }
      first += columns;
    }
  }
}

const padded = (bytes: number): number => ALIGNMENT * Math.ceil(bytes / ALIGNMENT);

/** Typed arrays go to the body, and all else to the JSON. `allocate` may give the same memory for each frame. */
export function encodeFrame(
  message: unknown,
  allocate = (bytes: number): ArrayBuffer => new ArrayBuffer(bytes),
): Buffer {
  const arrays: { array: NumberArray | Joined; offset: number }[] = [];
  let bodyBytes = 0;
  const refer = (array: NumberArray | Joined): unknown => {
    const dtype = array instanceof Joined ? 'float32' : DTYPES.find((name) => array instanceof ARRAY_TYPES[name]);
    if (!dtype) throw new TypeError(`A frame cannot hold a ${array.constructor.name}.`);
    const offset = bodyBytes;
    arrays.push({ array, offset });
    bodyBytes += padded(array.length * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT);
    return { [ARRAY_KEY]: [dtype, offset, array.length] };
  };
  // JSON.stringify with a replacer is slower than this walk.
  const referring = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (ArrayBuffer.isView(value) || value instanceof Joined) return refer(value as NumberArray | Joined);
    if (Array.isArray(value)) return value.map(referring);
    if ('toJSON' in value) return value;
    const copy: Record<string, unknown> = {};
    for (const key of Object.keys(value)) copy[key] = referring((value as Record<string, unknown>)[key]);
    return copy;
  };
  const json = JSON.stringify(referring(message));
  const jsonBytes = Buffer.byteLength(json);
  const headBytes = PREFIX_BYTES + jsonBytes;
  // The frame starts where that puts its body on an aligned address.
  const bodyStart = padded(headBytes);
  const memory = allocate(bodyStart + bodyBytes);
  const frame = Buffer.from(memory, bodyStart - headBytes, headBytes + bodyBytes);
  frame.writeUInt32LE(jsonBytes, 0);
  frame.writeUInt32LE(bodyBytes, 4);
  frame.write(json, PREFIX_BYTES);
  for (const { array, offset } of arrays) {
    if (array instanceof Joined) array.copyTo(new Float32Array(memory, bodyStart + offset, array.length));
    else frame.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), headBytes + offset);
  }
  return frame;
}

/** The message, whose arrays are views of the frame's body. */
export function decodeFrame({ json, body }: WireFrame): unknown {
  try {
    return JSON.parse(json, (_, value: unknown) => {
      if (typeof value !== 'object' || value === null || !(ARRAY_KEY in value)) return value;
      const [dtype, offset, length] = parseWith(referenceSchema, value[ARRAY_KEY], ARRAY_KEY);
      return new ARRAY_TYPES[dtype](body, offset, length);
    });
  } catch (error) {
    throw new InputError(`The frame is damaged: ${messageOf(error)}`, { cause: error });
  }
}

/** The frames of a stream, however it is cut into chunks. A last frame that is cut short is dropped. */
export async function* readFrames(input: AsyncIterable<Buffer>): AsyncGenerator<WireFrame> {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = PREFIX_BYTES;
  for await (const chunk of input) {
    chunks.push(chunk);
    held += chunk.length;
    while (held >= needed) {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks = [bytes];
      const bodyStart = PREFIX_BYTES + bytes.readUInt32LE(0);
      needed = bodyStart + bytes.readUInt32LE(4);
      if (needed > MAX_FRAME_BYTES) {
        throw new InputError('Standard input holds no frame of this protocol. `serve` is for the Python client.');
      }
      if (held < needed) break;
      // The copy aligns the arrays.
      const body = new Uint8Array(bytes.subarray(bodyStart, needed)).buffer;
      yield { json: bytes.toString('utf8', PREFIX_BYTES, bodyStart), body };
      held -= needed;
      chunks = held > 0 ? [bytes.subarray(needed)] : [];
      needed = PREFIX_BYTES;
    }
  }
}
