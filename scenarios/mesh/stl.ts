import { InputError } from '../../src/core/errors.js';
import { cross, normalize, subtract, vectorAt } from '../../src/core/vector.js';
import { viewOf } from '../../files/headed.js';
import { notFinite, parseSpaced } from '../../files/numbers.js';
import { decodeText, encodingOf, readBytes } from '../../files/read.js';
import { HEADER_CHARACTERS, unitStatedIn } from '../../files/stated-units.js';
import { quote } from '../../files/wording.js';
import { LineTokenizer } from '../../files/line-tokenizer.js';
import { checkCount, formatCount } from '../../files/limits.js';
import type { LoadedMesh } from './triangle-list.js';

const HEADER_BYTES = 84;
/** A normal, three corners and two spare bytes. */
const RECORD_BYTES = 50;
const SNIFFED_BYTES = 1024;

/** three's STLLoader is not used: it takes a truncated binary file headed "solid" for an empty text file. */
export function readStl(path: string): LoadedMesh {
  const bytes = readBytes(path);
  const count = bytes.length >= HEADER_BYTES ? bytes.readUInt32LE(80) : 0;
  const fits = bytes.length === HEADER_BYTES + RECORD_BYTES * count;
  const isText = !fits && (encodingOf(bytes) !== 'utf-8' || startsAsText(bytes));
  if (!isText) {
    const header = bytes.toString('latin1', 0, HEADER_BYTES - 4);
    return { coordinates: parseBinary(bytes, count, path), statedUnit: unitStatedIn(header) };
  }
  const text = decodeText(bytes, path);
  const [header] = text.slice(0, HEADER_CHARACTERS).split(/^\s*facet\b/im);
  return { coordinates: parseText(text, path), statedUnit: unitStatedIn(header) };
}

/** The word "solid" proves nothing, since many binary files start with it. Their count has a zero byte. */
function startsAsText(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, SNIFFED_BYTES);
  // Text has one only if it is damaged, and then still has its keywords where a binary file has numbers.
  return !start.includes('\0') || /outer\s+loop|endfacet|vertex\s/i.test(start.slice(HEADER_BYTES));
}

function parseBinary(bytes: Buffer, count: number, path: string): Float32Array {
  if (bytes.length < HEADER_BYTES) throw new InputError(`${path} is truncated: it ends within the STL header.`);
  checkCount('triangles', count, path);
  const held = Math.floor((bytes.length - HEADER_BYTES) / RECORD_BYTES);
  const padded = held > count && bytes.subarray(HEADER_BYTES + RECORD_BYTES * count).every((byte) => byte === 0);
  if (held !== count && !padded) {
    throw new InputError(
      `${path} is ${held < count ? 'truncated' : 'damaged'}: its header counts ${formatCount(count)} triangles, ` +
        `but it holds ${formatCount(held)}. Export or copy it again.`,
    );
  }
  const view = viewOf(bytes);
  const out = new Float32Array(9 * count);
  for (let triangle = 0; triangle < count; triangle++) {
    const start = HEADER_BYTES + RECORD_BYTES * triangle + 12;
    for (let i = 0; i < 9; i++) out[9 * triangle + i] = view.getFloat32(start + 4 * i, true);
  }
  return out;
}

function parseText(text: string, path: string): Float64Array {
  let facets = 0;
  for (const pattern = /endfacet/gi; pattern.test(text);) facets++;
  checkCount('triangles', facets, path);
  const out = new Float64Array(9 * facets);
  const lines = new LineTokenizer(text, path);
  let [length, corners, closed] = [0, 0, true];
  for (let words = lines.next(); words; words = lines.next()) {
    const keyword = words[0].toLowerCase();
    if (keyword === 'vertex') {
      if (words.length > 4) throw new InputError(`${lines.where}: a vertex needs 3 numbers, not ${words.length - 1}.`);
      for (let i = 1; i <= 3; i++) {
        const value = (out[length++] = parseSpaced(words[i] ?? ''));
        if (!Number.isFinite(value)) throw notFinite(lines.where, words[i]);
      }
      corners++;
    } else if (keyword === 'endfacet') {
      if (corners !== 3) throw new InputError(`${lines.where}: a facet needs 3 vertices, not ${corners}.`);
      corners = 0;
    } else if (keyword === 'endsolid' || (keyword === 'end' && words[1]?.toLowerCase() === 'solid')) {
      closed = true;
    } else if (keyword === 'solid' || keyword === 'facet') {
      closed = false;
    } else if (!['outer', 'endloop', 'color'].includes(keyword)) {
      const fault = lines.atEnd && !closed ? 'the file is truncated.' : 'is this an STL file?';
      throw new InputError(`${lines.where}: ${quote(words[0])} is not an STL keyword: ${fault}`);
    }
  }
  if (!closed || corners > 0) throw new InputError(`${path} is truncated: "endsolid" does not follow the last facet.`);
  return out.subarray(0, length);
}

/** A binary STL. */
export function encodeStl(triangles: Float32Array): Uint8Array {
  const count = triangles.length / 9;
  const bytes = Buffer.alloc(HEADER_BYTES + RECORD_BYTES * count);
  bytes.write('caric-gym: metres, z up'.padEnd(80));
  bytes.writeUInt32LE(count, 80);
  const view = viewOf(bytes);
  for (let triangle = 0; triangle < count; triangle++) {
    const start = HEADER_BYTES + RECORD_BYTES * triangle;
    const a = vectorAt(triangles, 3 * triangle);
    const edge = (corner: number): typeof a => subtract(vectorAt(triangles, 3 * triangle + corner), a);
    normalize(cross(edge(1), edge(2))).forEach((value, i) => view.setFloat32(start + 4 * i, value, true));
    for (let i = 0; i < 9; i++) view.setFloat32(start + 12 + 4 * i, triangles[9 * triangle + i], true);
  }
  return bytes;
}
