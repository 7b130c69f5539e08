import { z } from 'zod';

// The safetensors layout: the header's length, a JSON header, then the values, all little-endian.
const LENGTH_BYTES = 8;
const METADATA = '__metadata__';
const ARRAYS = { F32: Float32Array, F64: Float64Array };

export interface StoredTensor {
  readonly shape: readonly number[];
  readonly values: Float32Array | Float64Array;
}

export interface TensorFile {
  readonly metadata: Readonly<Record<string, string>>;
  readonly tensors: Readonly<Record<string, StoredTensor>>;
}

const count = z.int().nonnegative();
const headerSchema = z.looseObject({ [METADATA]: z.record(z.string(), z.string()).default({}) });
const entrySchema = z.object({
  dtype: z.enum(['F32', 'F64']),
  shape: z.array(count),
  data_offsets: z.tuple([count, count]),
});

export function encodeTensorFile({ metadata, tensors }: TensorFile): Uint8Array {
  const header: Record<string, unknown> = { [METADATA]: metadata };
  // The widest type goes first, so that readers that map the file find every tensor aligned.
  const ordered = Object.entries(tensors).sort(
    ([, a], [, b]) => b.values.BYTES_PER_ELEMENT - a.values.BYTES_PER_ELEMENT,
  );
  let offset = 0;
  const parts = ordered.map(([name, { shape, values }]) => {
    const dtype = values instanceof Float64Array ? 'F64' : 'F32';
    header[name] = { dtype, shape, data_offsets: [offset, (offset += values.byteLength)] };
    return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  });
  const json = Buffer.from(JSON.stringify(header));
  const head = Buffer.alloc(LENGTH_BYTES + 8 * Math.ceil(json.length / 8), ' ');
  head.writeBigUInt64LE(BigInt(head.length - LENGTH_BYTES));
  json.copy(head, LENGTH_BYTES);
  const bytes = new Uint8Array(head.length + offset);
  [head, ...parts].reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return bytes;
}

/** Throws a plain error that says what is wrong. The caller knows what the bytes should have been. */
export function decodeTensorFile(bytes: Uint8Array): TensorFile {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.toString('latin1', LENGTH_BYTES, LENGTH_BYTES + 1) !== '{') throw new Error('it is no safetensors file');
  const dataStart = LENGTH_BYTES + Number(buffer.readBigUInt64LE());
  if (dataStart > buffer.length) throw new Error('it is cut short');
  const { [METADATA]: metadata, ...entries } = headerSchema.parse(
    JSON.parse(buffer.toString('utf8', LENGTH_BYTES, dataStart)),
  );
  const tensors = Object.entries(entries).map(([name, entry]): [string, StoredTensor] => {
    const { dtype, shape, data_offsets: offsets } = entrySchema.parse(entry);
    const [start, end] = offsets.map((offset) => dataStart + offset);
    if (end > buffer.length) throw new Error('it is cut short');
    const values = new ARRAYS[dtype](new Uint8Array(buffer.subarray(start, end)).buffer);
    if (values.length !== sizeOf(shape)) throw new Error(`"${name}" does not have the size of its shape`);
    return [name, { shape, values }];
  });
  return { metadata, tensors: Object.fromEntries(tensors) };
}

export const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

/** The values of a tensor that must be there, with this many finite values. */
export function finiteValues(file: TensorFile, name: string, size: number): StoredTensor['values'] {
  const values = file.tensors[name]?.values;
  if (values?.length !== size) throw new Error(`it lacks "${name}" with ${size} values`);
  if (!values.every(Number.isFinite)) throw new Error(`"${name}" holds a value that is not finite`);
  return values;
}
