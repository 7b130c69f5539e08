import { InputError } from '../src/core/errors.js';
import { decodeText, encodingOf, readBytes } from './read.js';
import { LineTokenizer } from './line-tokenizer.js';
import { unitStatedIn, type StatedUnit } from './stated-units.js';

const MAX_HEADER_BYTES = 1 << 20;

/** A file such as PLY or PCD: a header of text, then a body of either text or binary records. */
export interface HeadedFile {
  readonly header: LineTokenizer;
  /** What a comment in the header says of the unit. */
  readonly statedUnit?: StatedUnit;
  readonly body: Buffer;
  bodyLines(): LineTokenizer;
}

/** Undefined if no line of the file's start matches `lastHeaderLine`, a regular expression. */
export function readHeaded(path: string, lastHeaderLine: string): HeadedFile | undefined {
  const raw = readBytes(path);
  if (raw.length === 0) throw new InputError(`${path} is empty.`);
  const bytes = encodingOf(raw) === 'utf-8' ? raw : Buffer.from(decodeText(raw, path));
  const start = bytes.toString('latin1', 0, MAX_HEADER_BYTES);
  // Where lines end in a bare CR, an LF after the header is the first byte of a binary body.
  const ending = /^[^\r\n]*\r[^\r\n]/.test(start) ? '\\r' : '\\r*\\n';
  const match = new RegExp(`^[ \\t]*${lastHeaderLine}[ \\t]*(?:${ending}|(?![^]))`, 'im').exec(start);
  if (!match) return undefined;
  const end = match.index + match[0].length;
  const header = decodeText(bytes.subarray(0, end), path);
  const body = bytes.subarray(end);
  return {
    header: new LineTokenizer(header, path),
    statedUnit: unitStatedIn(header),
    body,
    bodyLines: () => new LineTokenizer(decodeText(body, path), path, header.split('\n').length - 1),
  };
}

export interface Scalar {
  readonly bytes: number;
  read(view: DataView, offset: number, littleEndian: boolean): number;
}

/** By PCD's names: the kind (Float, Integer, Unsigned), then the size in bytes. */
export const SCALARS: ReadonlyMap<string, Scalar> = new Map<string, Scalar>([
  ['I1', { bytes: 1, read: (view, at) => view.getInt8(at) }],
  ['U1', { bytes: 1, read: (view, at) => view.getUint8(at) }],
  ['I2', { bytes: 2, read: (view, at, little) => view.getInt16(at, little) }],
  ['U2', { bytes: 2, read: (view, at, little) => view.getUint16(at, little) }],
  ['I4', { bytes: 4, read: (view, at, little) => view.getInt32(at, little) }],
  ['U4', { bytes: 4, read: (view, at, little) => view.getUint32(at, little) }],
  ['I8', { bytes: 8, read: (view, at, little) => Number(view.getBigInt64(at, little)) }],
  ['U8', { bytes: 8, read: (view, at, little) => Number(view.getBigUint64(at, little)) }],
  ['F4', { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) }],
  ['F8', { bytes: 8, read: (view, at, little) => view.getFloat64(at, little) }],
]);

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
