import { extname } from 'node:path';
import { Matrix3, Matrix4, Vector3 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { notFinite } from '../files/numbers.js';
import { openPly } from '../files/ply.js';
import type { Warn } from '../files/wording.js';
import { checkCount } from '../model/limits.js';
import { isIdentity } from '../mesh/transform.js';
import { FIELD_NAMES, locateFields, type PointValues } from './fields.js';
import { readPcd } from './pcd.js';
import { readPointTable } from './table.js';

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
  const values = reader(path, warn);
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
    // A normal that is a unit already keeps its bits, so that saving and loading a scene keeps its hash.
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
