import { extname } from 'node:path';
import { Matrix3, Matrix4, Vector3 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { notFinite } from '../files/numbers.js';
import { openPly } from '../files/ply.js';
import { readTable } from '../files/table.js';
import { checkCount } from '../limits.js';
import { isIdentity } from '../mesh/transform.js';
import { FIELD_NAMES, locateFields, POINT_FIELDS, type PointValues } from './fields.js';
import { readPcd } from './pcd.js';

const READERS = new Map<string, (path: string) => PointValues>([
  ['.pcd', readPcd],
  ['.ply', readPlyPoints],
  ...['.csv', '.tsv', '.txt', '.xyz'].map((extension) => [extension, readCsvPoints] as const),
]);

/** Interest points in the file's order. `placement` takes them from the file's frame to the world's. */
export function readPoints(path: string, placement = new Matrix4()): InterestPoints {
  const reader = READERS.get(extname(path).toLowerCase());
  if (!reader) {
    throw new InputError(
      `${path}: points cannot be read from this kind of file. Use ${[...READERS.keys()].join(', ')}.`,
    );
  }
  const values = reader(path);
  if (values.length === 0) throw new InputError(`${path} has no points.`);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw notFinite(`${path}: point ${Math.floor(bad / 6)}: ${FIELD_NAMES[bad % 6]}`, values[bad]);

  const [positions, normals] = [new Float32Array(values.length / 2), new Float32Array(values.length / 2)];
  const turn = isIdentity(placement) ? undefined : new Matrix3().getNormalMatrix(placement);
  const vector = new Vector3();
  for (let at = 0; at < positions.length; at += 3) {
    vector.fromArray(values, 2 * at);
    (turn ? vector.applyMatrix4(placement) : vector).toArray(positions, at);
    vector.fromArray(values, 2 * at + 3);
    if (turn) vector.applyMatrix3(turn);
    // A normal that is a unit already keeps its bits, so that saving and loading a scene keeps its hash.
    (Math.abs(vector.length() - 1) > 1e-6 ? vector.normalize() : vector).toArray(normals, at);
  }
  if (normals.every((value) => value === 0)) {
    throw new InputError(`${path}: every normal is zero, so no point could score. Save the points with their normals.`);
  }
  return { positions, normals };
}

function readPlyPoints(path: string): PointValues {
  const ply = openPly(path);
  const vertex = ply.elements.find(({ name }) => name === 'vertex');
  const columns = locateFields(vertex?.properties.map(({ name }) => name) ?? [], path);
  const count = vertex?.count ?? 0;
  checkCount('points', count, path);
  const values = new Float64Array(6 * count);
  ply.read((element, row, index) => {
    if (element === vertex) columns.forEach((column, i) => (values[6 * index + i] = Number(row[column])));
  });
  return values;
}

function readCsvPoints(path: string): PointValues {
  const values: number[] = [];
  const format = { columns: POINT_FIELDS, checkSize: (rows: number) => checkCount('points', rows, path) };
  const { hasHeader } = readTable(path, format, (row) => values.push(...FIELD_NAMES.map(row.number)));
  checkCount('points', values.length / 6, path);
  // With no names to go by, the last three could as well be a colour, or the position.
  for (let at = 3; !hasHeader && at < values.length; at += 6) {
    if (Math.abs(Math.hypot(values[at], values[at + 1], values[at + 2]) - 1) > 0.05) {
      throw new InputError(
        `${path}: there is no header, and the last three numbers of point ${(at - 3) / 6} are not a unit normal. ` +
          `Add a header that names ${FIELD_NAMES.join(', ')}.`,
      );
    }
  }
  return Float64Array.from(values);
}
