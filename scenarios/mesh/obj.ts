import { InputError } from '../../src/core/errors.js';
import { notFinite, parseSpaced } from '../../files/numbers.js';
import { readText } from '../../files/read.js';
import { HEADER_CHARACTERS, unitStatedIn } from '../../files/stated-units.js';
import { quote, type Warn } from '../../files/wording.js';
import { LineTokenizer } from '../../files/line-tokenizer.js';
import { checkCount } from '../../files/limits.js';
import { checkFace, FaceTriangulator, type LoadedMesh } from './triangle-list.js';

/** three's OBJLoader is not used: it fans concave faces, reads "1,5" as 1 and turns a bad index into NaN. */
export function readObj(path: string, warn?: Warn): LoadedMesh {
  const text = readText(path);
  let faces = 0;
  for (const pattern = /^[ \t]*f[ \t]/gim; pattern.test(text);) faces++;
  checkCount('triangles', faces, path);

  const lines = new LineTokenizer(text, path);
  const vertices: number[] = [];
  const triangles = new FaceTriangulator(path);
  /** Faces that come before their vertices. */
  const waiting: { face: number[]; where: string }[] = [];
  for (let words = lines.next(); words; words = lines.next()) {
    const keyword = words[0].toLowerCase().replace(/\\$/, '');
    // On other lines, a backslash that touches a word may be the end of a Windows path.
    const continues = keyword === 'v' || keyword === 'f' ? /\\$/ : /^\\$/;
    while (continues.test(words.at(-1) ?? '')) {
      words = [...words.join(' ').slice(0, -1).split(' ').filter(Boolean), ...(lines.next() ?? [])];
    }
    if (keyword === 'v') {
      for (let i = 1; i <= 3; i++) {
        const value = parseSpaced(words[i] ?? '');
        if (!Number.isFinite(value)) throw notFinite(lines.where, words[i]);
        vertices.push(value);
      }
    } else if (keyword === 'f') {
      const count = vertices.length / 3;
      const face = words.slice(1).map((word) => vertexIndex(word, count, lines));
      if (face.length < 3 && lines.unterminated) {
        throw new InputError(`${lines.where}: a face needs 3 corners, not ${face.length}. Is the file truncated?`);
      }
      if (face.some((index) => index >= count)) {
        waiting.push({ face, where: lines.where });
      } else {
        checkFace(face, count, 1, () => lines.where);
        triangles.addFace(vertices, face);
      }
    } else if (keyword === 'surf') {
      throw new InputError(`${lines.where}: free-form surfaces cannot be read. Export the model as polygons.`);
    }
  }
  for (const { face, where } of waiting) {
    checkFace(face, vertices.length / 3, 1, () => where);
    triangles.addFace(vertices, face);
  }
  const [header] = text.slice(0, HEADER_CHARACTERS).split(/^[ \t]*v[ \t]/im);
  const statedUnit = unitStatedIn(header.match(/#.*/g)?.join('\n') ?? '');
  return { coordinates: triangles.coordinates(vertices, warn), statedUnit };
}

/** A corner is `v`, `v/vt`, `v//vn` or `v/vt/vn`. `v` counts from 1, or back from the latest vertex if negative. */
function vertexIndex(corner: string, vertexCount: number, lines: LineTokenizer): number {
  if (!/^[-+]?\d+(\/|$)/.test(corner)) throw new InputError(`${lines.where}: ${quote(corner)} is not a vertex index.`);
  const index = parseInt(corner, 10);
  return index < 0 ? vertexCount + index : index - 1;
}
