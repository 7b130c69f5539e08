import { extname } from 'node:path';
import { Matrix3, Matrix4, Vector3 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { notFinite } from '../files/numbers.js';
import { openPly } from '../files/ply.js';
import { rethrowNamingFence } from '../files/read.js';
import { TableHeaderError, readTable } from '../files/table.js';
import { quote, type Warn } from '../files/wording.js';
import { isIdentity } from '../mesh/transform.js';
import { checkCount } from '../model/limits.js';
import { FIELD_NAMES, locateFields, POINT_FIELDS, type PointValues } from './fields.js';
import { readPcd } from './pcd.js';

const READERS = new Map<string, (path: string, warn?: Warn) => PointValues>([
  ['.pcd', readPcd],
  ['.ply', readPlyPoints],
  ...['.csv', '.tsv', '.txt', '.xyz', '.asc', '.pts'].map((extension) => [extension, readPointTable] as const),
]);

/**
 * Interest points in the file's order. `placement` takes them from the file's frame to the world's. A normal that the
 * file does not give is NaN, until `withMeshNormals` fills it in.
 */
export function readPoints(path: string, placement = new Matrix4(), warn?: Warn): InterestPoints {
  const reader = READERS.get(extname(path).toLowerCase());
  if (!reader) {
    throw new InputError(
      `${path}: points cannot be read from this kind of file. Use ${[...READERS.keys()].join(', ')}.`,
    );
  }
  let values: PointValues;
  try {
    values = reader(path, warn);
  } catch (error) {
    rethrowNamingFence(error, path);
  }
  if (values.length === 0) throw new InputError(`${path} has no points.`);
  const bad = values.findIndex((value, i) => i % 6 < 3 && !Number.isFinite(value));
  if (bad >= 0) throw notFinite(`${path}: point ${Math.floor(bad / 6)}: ${FIELD_NAMES[bad % 6]}`, values[bad]);

  const [positions, normals] = [new Float32Array(values.length / 2), new Float32Array(values.length / 2)];
  const turn = isIdentity(placement) ? undefined : new Matrix3().getNormalMatrix(placement);
  const vector = new Vector3();
  for (let at = 0; at < positions.length; at += 3) {
    vector.fromArray(values, 2 * at);
    (turn ? vector.applyMatrix4(placement) : vector).toArray(positions, at);
    vector.fromArray(values, 2 * at + 3);
    if (turn) vector.applyMatrix3(turn);
    // A normal of unit length is left unchanged, so that saving and loading a scene keeps its hash.
    (Math.abs(vector.length() - 1) > 1e-6 ? vector.normalize() : vector).toArray(normals, at);
  }
  // A writer that has no normals may still write their fields, as zeros.
  if (normals.every((value) => value === 0)) normals.fill(NaN);
  return { positions, normals };
}

function readPlyPoints(path: string): PointValues {
  const ply = openPly(path);
  const vertex = ply.elements.find(({ name }) => name === 'vertex');
  const columns = locateFields(vertex?.properties.map(({ name }) => name) ?? [], path);
  const count = vertex?.count ?? 0;
  checkCount('points', count, path);
  const values = new Float64Array(6 * count).fill(NaN);
  ply.read((element, row, index) => {
    if (element === vertex) columns.forEach((column, i) => (values[6 * index + i] = Number(row[column])));
  });
  return values;
}

type PointColumn = (typeof FIELD_NAMES)[number];

const POSITION_FIELDS = FIELD_NAMES.slice(0, 3);
const NORMAL_FIELDS = FIELD_NAMES.slice(3);
/** What spreadsheets call a row that sums up those above it. */
const SUMMARY_LABEL =
  /^((grand |sub-?)?totals?|totale|sum|summe|somme|suma|gesamt(ergebnis)?|ergebnis|average|avg|mean|mittelwert|合计|总计|合計)(\s*\(.*\))?\s*:?$/i;
/** Fewer rows could add up to the next one by chance. */
const LEAST_ROWS_IN_TOTAL = 4;

/** The points of a delimited text file, with or without normals. A row of totals at the end is left out. */
export function readPointTable(path: string, warn?: Warn): PointValues {
  try {
    return readFields(path, FIELD_NAMES, warn);
  } catch (error) {
    if (!(error instanceof TableHeaderError) || !NORMAL_FIELDS.every((name) => error.missing.includes(name)))
      throw error;
    try {
      return readFields(path, POSITION_FIELDS, warn);
    } catch (second) {
      throw second instanceof TableHeaderError && error instanceof AmbiguousColumnsError ? error : second;
    }
  }
}

/** With no names to go by, the last three of six columns could as well be a color, or the position. */
class AmbiguousColumnsError extends TableHeaderError {
  constructor(path: string, point: number) {
    super(
      `${path}: there is no header, and the last three numbers of point ${point} are not a unit normal. ` +
        'Add a header that names x, y and z, and nx, ny and nz if there are normals.',
      NORMAL_FIELDS,
    );
  }
}

function readFields(path: string, fields: readonly PointColumn[], warn?: Warn): PointValues {
  const values: number[] = [];
  const notes: string[] = [];
  let lastRow = path;
  const format = {
    columns: Object.fromEntries(fields.map((field) => [field, POINT_FIELDS[field]])),
    // A count and a total may be among the rows.
    checkSize: (rows: number) => checkCount('points', rows - 2, path),
    isFooter(cells: readonly string[], where: string): boolean {
      const label = cells.find((cell) => cell !== '') ?? '';
      if (SUMMARY_LABEL.test(label)) notes.push(`${where}: left out the row ${quote(label)}, which is not a point.`);
      return SUMMARY_LABEL.test(label);
    },
  };
  const { hasHeader } = readTable(path, format, (row) => {
    values.push(...POSITION_FIELDS.map(row.number));
    const normal = NORMAL_FIELDS.map((name) => (!fields.includes(name) || row.isBlank(name) ? NaN : row.number(name)));
    values.push(...normal);
    lastRow = row.where;
  });
  if (endsWithTotal(values)) {
    values.length -= 6;
    notes.push(`${lastRow}: left out the last row, which is the total of those above it.`);
  }
  checkCount('points', values.length / 6, path);
  for (let at = 3; !hasHeader && at < values.length; at += 6) {
    if (Math.abs(Math.hypot(values[at], values[at + 1], values[at + 2]) - 1) > 0.05) {
      throw new AmbiguousColumnsError(path, (at - 3) / 6);
    }
  }
  for (const note of notes) warn?.(note);
  return Float64Array.from(values);
}

/** Finds a row of totals whatever its label: each of its numbers is the sum of its column. */
function endsWithTotal(values: readonly number[]): boolean {
  const last = values.length - 6;
  if (last < 6 * LEAST_ROWS_IN_TOTAL || values[last + 2] === 0) return false;
  const sums = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < last; at++) sums[at % 6] += values[at];
  return sums.every((sum, i) => !(Math.abs(sum - values[last + i]) > 1e-3));
}
