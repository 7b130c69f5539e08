import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { readHeaded, SCALARS, viewOf, type HeadedFile, type Scalar } from '../../files/headed.js';
import type { LineTokenizer } from '../../files/line-tokenizer.js';
import { notFinite, parseSpaced } from '../../files/numbers.js';
import { quote } from '../../files/wording.js';
import { checkCount, formatCount, LIMITS } from '../../files/limits.js';
import { allIn, FIELD_NAMES, locateFields, type PointFile, type PointValues } from './fields.js';

interface PcdField {
  readonly name: string;
  readonly type: Scalar;
  readonly count: number;
}

interface PcdHeader {
  readonly fields: readonly PcdField[];
  /** Indices into `fields` of those that are read. */
  readonly wanted: readonly number[];
  readonly points: number;
  readonly encoding: string;
}

const bytesOf = (fields: readonly PcdField[]): number =>
  fields.reduce((sum, { type, count }) => sum + type.bytes * count, 0);
const wordsOf = (fields: readonly PcdField[]): number => fields.reduce((sum, { count }) => sum + count, 0);

const truncated = (path: string, { points }: PcdHeader): InputError =>
  new InputError(`${path} is truncated: it ends before the ${formatCount(points)} points that its header counts.`);

/** three's PCDLoader is not used: it ignores COUNT and POINTS in text files, so it misreads them without a word. */
export function readPcd(path: string): PointFile {
  const file = readHeaded(path, 'DATA[ \\t]+\\w+');
  if (!file) throw new InputError(`${path} is truncated or is not a PCD file: its header has no DATA line.`);
  return { values: readBody(file, parseHeader(file.header, path), path), units: allIn(file.statedUnit) };
}

function readBody(file: HeadedFile, header: PcdHeader, path: string): PointValues {
  if (header.encoding === 'ascii') return readWords(file.bodyLines(), header, path);
  if (header.encoding === 'binary') return readRecords(file.body, header, path);
  if (header.encoding === 'binary_compressed') return readCompressed(file.body, header, path);
  throw new InputError(`${path}: DATA: must be ascii, binary or binary_compressed, not ${quote(header.encoding)}.`);
}

function parseHeader(lines: LineTokenizer, path: string): PcdHeader {
  const entries = new Map<string, string[]>();
  for (let words = lines.next(); words; words = lines.next()) entries.set(words[0].toUpperCase(), words.slice(1));
  const whole = (key: string, word: string | undefined): number => {
    if (word !== undefined && /^\d+$/.test(word)) return Number(word);
    throw new InputError(`${path}: ${key}: ${word ? `must be a whole number, not ${quote(word)}` : 'is missing'}.`);
  };
  const names = (entries.get('FIELDS') ?? entries.get('COLUMNS') ?? []).map((name) => name.toLowerCase());
  const wanted = locateFields(names, path);
  const [sizes, types, counts] = Object.entries({ SIZE: '4', TYPE: 'F', COUNT: '1' }).map(([key, fallback]) => {
    const words = entries.get(key) ?? names.map(() => fallback);
    if (words.length === names.length) return words;
    throw new InputError(`${path}: ${key}: has ${words.length} values, but there are ${names.length} FIELDS.`);
  });
  const fields = names.map((name, i): PcdField => {
    const type = SCALARS.get(types[i].toUpperCase() + sizes[i]);
    if (!type) throw new InputError(`${path}: field ${name}: there is no TYPE ${types[i]} of SIZE ${sizes[i]}.`);
    const count = whole('COUNT', counts[i]);
    if (wanted.includes(i) && count !== 1) throw new InputError(`${path}: field ${name}: its COUNT must be 1.`);
    return { name, type, count };
  });

  const [width, height = '1', stated] = ['WIDTH', 'HEIGHT', 'POINTS'].map((key) => entries.get(key)?.[0]);
  const area = width === undefined ? undefined : whole('WIDTH', width) * whole('HEIGHT', height);
  const points = stated === undefined && area !== undefined ? area : whole('POINTS', stated);
  checkCount('points', points, path);
  if (area !== undefined && area !== points) {
    throw new InputError(`${path}: POINTS: is ${points}, but WIDTH × HEIGHT is ${area}. Make them agree.`);
  }
  return { fields, wanted, points, encoding: entries.get('DATA')?.[0].toLowerCase() ?? '' };
}

function readWords(lines: LineTokenizer, header: PcdHeader, path: string): PointValues {
  const columns = header.wanted.map((field) => wordsOf(header.fields.slice(0, field)));
  const width = wordsOf(header.fields);
  const out = new Float64Array(6 * header.points).fill(NaN);
  for (let point = 0; point < header.points; point++) {
    const words = lines.next();
    if (!words || (words.length < width && lines.atEnd)) throw truncated(path, header);
    if (words.length !== width) {
      throw new InputError(`${lines.where}: has ${words.length} values, but the header gives a point ${width}.`);
    }
    columns.forEach((column, i) => {
      const value = (out[6 * point + i] = parseSpaced(words[column]));
      // PCL writes NaN for a normal that it could not estimate.
      if (i >= 3 && /^[-+]?(nan|inf)/i.test(words[column])) return;
      if (!Number.isFinite(value)) throw notFinite(`${lines.where}: ${FIELD_NAMES[i]}`, words[column]);
    });
  }
  if (lines.next()) throw new InputError(`${lines.where}: there are more points than the ${header.points} of POINTS.`);
  return out;
}

/** PCL pads a binary file, so bytes after the last point mean nothing. */
function readRecords(body: Uint8Array, header: PcdHeader, path: string): PointValues {
  const stride = bytesOf(header.fields);
  if (body.length < stride * header.points) throw truncated(path, header);
  return gather(body, header, (before) => [before, stride]);
}

/** Once unpacked, the data holds all the values of one field, then all of the next. */
function readCompressed(body: Buffer, header: PcdHeader, path: string): PointValues {
  if (body.length < 8 || body.length < 8 + body.readUInt32LE(0)) throw truncated(path, header);
  const length = body.readUInt32LE(4);
  if (length > LIMITS.fileBytes) {
    throw new InputError(
      `${path}: unpacks to ${formatCount(length)} bytes, over the limit of ${formatCount(LIMITS.fileBytes)}.`,
    );
  }
  // PCL leaves padding fields out of compressed data, even where a header lists them.
  const unpadded = header.fields.map((field) => (field.name === '_' ? { ...field, count: 0 } : field));
  const fields = [header.fields, unpadded].find((candidate) => bytesOf(candidate) * header.points === length);
  const data = fields && unpackLzf(body.subarray(8, 8 + body.readUInt32LE(0)), length);
  if (!data)
    throw new InputError(`${path}: the compressed data is damaged, or does not fit the header. Save it again.`);
  return gather(data, { ...header, fields }, (before, own) => [before * header.points, own]);
}

/** `place` gives a field's first byte and its step, from the bytes that a point has before the field and in it. */
function gather(
  data: Uint8Array,
  header: PcdHeader,
  place: (before: number, own: number) => [number, number],
): PointValues {
  const view = viewOf(data);
  const out = new Float64Array(6 * header.points).fill(NaN);
  header.wanted.forEach((field, i) => {
    const { type } = header.fields[field];
    const [start, step] = place(bytesOf(header.fields.slice(0, field)), type.bytes);
    for (let point = 0; point < header.points; point++)
      out[6 * point + i] = type.read(view, start + step * point, true);
  });
  return out;
}

/** A binary PCD. */
export function encodePcd({ positions, normals }: InterestPoints): Uint8Array {
  const count = positions.length / 3;
  const header = [
    '# .PCD v0.7 - Point Cloud Data file format',
    'VERSION 0.7',
    'FIELDS x y z normal_x normal_y normal_z',
    'SIZE 4 4 4 4 4 4',
    'TYPE F F F F F F',
    'COUNT 1 1 1 1 1 1',
    `WIDTH ${count}`,
    'HEIGHT 1',
    'VIEWPOINT 0 0 0 1 0 0 0',
    `POINTS ${count}`,
    'DATA binary\n',
  ];
  const body = Buffer.alloc(24 * count);
  for (let i = 0; i < 3 * count; i++) {
    const at = 24 * Math.floor(i / 3) + 4 * (i % 3);
    body.writeFloatLE(positions[i], at);
    body.writeFloatLE(normals[i], at + 12);
  }
  return Buffer.concat([Buffer.from(header.join('\n')), body]);
}

/** Unpacks LZF, the compression of PCD. Undefined unless the input is sound and gives exactly `length` bytes. */
export function unpackLzf(input: Uint8Array, length: number): Uint8Array | undefined {
  const out = new Uint8Array(length);
  let [read, written] = [0, 0];
  while (read < input.length) {
    const control = input[read++];
    if (control < 32) {
      const literal = input.subarray(read, (read += control + 1));
      if (read > input.length || written + literal.length > length) return undefined;
      out.set(literal, written);
      written += literal.length;
    } else {
      // A copy of earlier output: 3 bits of length (7 means that a byte more follows), then 13 bits of distance.
      const count = 2 + (control >> 5 === 7 ? 7 + input[read++] : control >> 5);
      const distance = ((control & 31) << 8) + input[read++] + 1;
      if (read > input.length || distance > written || written + count > length) return undefined;
      for (const end = written + count; written < end; written++) out[written] = out[written - distance];
    }
  }
  return written === length ? out : undefined;
}
