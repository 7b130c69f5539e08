import { InputError } from '../src/core/errors.js';
import { formatCount } from './limits.js';
import { readHeaded, SCALARS, viewOf, type HeadedFile, type Scalar } from './headed.js';
import { notFinite, parseSpaced } from './numbers.js';
import { quote } from './wording.js';
import type { LineTokenizer } from './line-tokenizer.js';

interface Property {
  readonly name: string;
  readonly type: Scalar;
  /** The type of its length, if it is a list. */
  readonly lengthType?: Scalar;
}

interface PlyElement {
  readonly name: string;
  readonly count: number;
  readonly properties: Property[];
}

/** One value, or one list, for each property. The array is used again for the next row. */
type PlyRow = (number | number[])[];

export interface Ply extends Pick<HeadedFile, 'statedUnit'> {
  readonly elements: readonly PlyElement[];
  /** Visits every row of every element, in the file's order. */
  read(visit: (element: PlyElement, row: PlyRow, index: number) => void): void;
}

/** Where the values of the body come from. */
interface PlyValueReader {
  beginRow(): void;
  take(type: Scalar): number;
  endRow(): void;
  end(): void;
}

const TYPES = new Map(
  Object.entries({
    I1: ['char', 'int8'],
    U1: ['uchar', 'uint8'],
    I2: ['short', 'int16'],
    U2: ['ushort', 'uint16'],
    I4: ['int', 'int32'],
    U4: ['uint', 'uint32'],
    I8: ['int64'],
    U8: ['uint64'],
    F4: ['float', 'float32'],
    F8: ['double', 'float64'],
  }).flatMap(([code, names]) => names.map((name) => [name, SCALARS.get(code)])),
);

const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'];

/** three's PLYLoader is not used: it drops faces of over four corners, and reads a truncated text file without a word. */
export function openPly(path: string): Ply {
  const file = readHeaded(path, 'end_header');
  if (file?.header.next()?.[0].toLowerCase() !== 'ply') {
    throw new InputError(`${path} is truncated or is not a PLY file: it needs a header from "ply" to "end_header".`);
  }
  const { format, elements } = parseHeader(file.header);
  if (!FORMATS.includes(format)) throw new InputError(`${path}: format: must be one of ${FORMATS.join(', ')}.`);
  const truncated = (): InputError => {
    const promised = elements.map(({ name, count }) => `${formatCount(count)} of ${name}`).join(', ');
    return new InputError(`${path} is truncated: it ends before all that its header promises (${promised}).`);
  };
  const leastBytes = elements.reduce((sum, { count, properties }) => sum + count * properties.length, 0);
  return {
    elements,
    statedUnit: file.statedUnit,
    read(visit) {
      if (leastBytes > file.body.length) throw truncated();
      const source =
        format === 'ascii'
          ? textSource(file.bodyLines(), truncated)
          : binarySource(file, path, format === 'binary_little_endian', truncated);
      for (const element of elements) if (element.properties.length > 0) readRows(source, element, path, visit);
      source.end();
    },
  };
}

function parseHeader(lines: LineTokenizer): { format: string; elements: PlyElement[] } {
  const elements: PlyElement[] = [];
  let format = '';
  const typeOf = (name: string): Scalar => {
    const type = TYPES.get(name);
    if (!type) throw new InputError(`${lines.where}: ${quote(name)} is not a PLY type, such as float or int.`);
    return type;
  };
  for (let line = lines.next(); line; line = lines.next()) {
    const [keyword, ...words] = line.map((word) => word.toLowerCase());
    if (keyword === 'format') {
      format = words[0];
    } else if (keyword === 'element') {
      if (!/^\d+$/.test(words[1])) throw new InputError(`${lines.where}: an element needs a name and a whole count.`);
      if (elements.some(({ name }) => name === words[0])) {
        throw new InputError(`${lines.where}: the element ${quote(words[0])} is given twice.`);
      }
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (keyword === 'property') {
      const properties = elements.at(-1)?.properties;
      if (!properties) throw new InputError(`${lines.where}: a property must follow an element.`);
      properties.push(
        words[0] === 'list'
          ? { name: words[3], type: typeOf(words[2]), lengthType: typeOf(words[1]) }
          : { name: words[1], type: typeOf(words[0]) },
      );
    }
  }
  return { format, elements };
}

function readRows(source: PlyValueReader, element: PlyElement, path: string, visit: Parameters<Ply['read']>[0]): void {
  const row: PlyRow = [];
  for (let index = 0; index < element.count; index++) {
    source.beginRow();
    element.properties.forEach(({ type, lengthType }, i) => {
      if (!lengthType) return void (row[i] = source.take(type));
      const length = source.take(lengthType);
      if (!Number.isInteger(length) || length < 0) {
        throw new InputError(`${path}: ${element.name} ${index}: a list cannot have ${length} items.`);
      }
      const list: number[] = (row[i] = []);
      while (list.length < length) list.push(source.take(type));
    });
    source.endRow();
    visit(element, row, index);
  }
}

function textSource(lines: LineTokenizer, truncated: () => InputError): PlyValueReader {
  let words: string[] = [];
  let taken = 0;
  return {
    beginRow() {
      const next = lines.next();
      if (!next) throw truncated();
      [words, taken] = [next, 0];
    },
    take() {
      const word = words.at(taken++);
      const value = parseSpaced(word ?? '');
      // A property that nobody reads may be NaN.
      if (Number.isNaN(value) && !/^[-+]?(nan|inf)/i.test(word ?? '')) throw notFinite(lines.where, word);
      return value;
    },
    endRow() {
      if (taken < words.length) throw new InputError(`${lines.where}: has more values than the header gives this row.`);
    },
    end() {
      if (lines.next()) throw new InputError(`${lines.where}: there are more rows than the header counts.`);
    },
  };
}

function binarySource(
  { body }: HeadedFile,
  path: string,
  littleEndian: boolean,
  truncated: () => InputError,
): PlyValueReader {
  const view = viewOf(body);
  let offset = 0;
  return {
    beginRow() {},
    take(type) {
      offset += type.bytes;
      if (offset > body.length) throw truncated();
      return type.read(view, offset - type.bytes, littleEndian);
    },
    endRow() {},
    end() {
      if (body.subarray(offset).every((byte) => byte === 0 || byte === 10 || byte === 13)) return;
      throw new InputError(`${path}: ${body.length - offset} bytes follow the last row, so the header does not fit.`);
    },
  };
}
