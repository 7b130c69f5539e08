import { extname } from 'node:path';
import { Matrix3, Matrix4, Vector3 } from 'three';
import { InputError } from '../../src/core/errors.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import { notFinite } from '../../files/numbers.js';
import { openPly } from '../../files/ply.js';
import type { Warn } from '../../files/wording.js';
import { isIdentity } from '../mesh/transform.js';
import { checkCount } from '../../files/limits.js';
import { allIn, FIELD_NAMES, locateFields, type PointFile } from './fields.js';
import { readLas } from './las.js';
import { readPcd } from './pcd.js';
import { readPointTable, TABLE_EXTENSIONS } from './table.js';

const READERS = new Map<string, (path: string, warn?: Warn) => PointFile | Promise<PointFile>>([
  ['.pcd', readPcd],
  ['.ply', readPlyPoints],
  ['.las', readLas],
  ['.laz', readLas],
  ...TABLE_EXTENSIONS.map((extension) => [extension, readPointTable] as const),
]);

export async function readPointFile(path: string, warn?: Warn): Promise<PointFile> {
  const reader = READERS.get(extname(path).toLowerCase());
  if (!reader) {
    throw new InputError(
      `${path}: points cannot be read from this kind of file. Use ${[...READERS.keys()].join(', ')}.`,
    );
  }
  const file = await reader(path, warn);
  const { values } = file;
  if (values.length === 0) throw new InputError(`${path} has no points.`);
  const bad = values.findIndex((value, i) => i % 6 < 3 && !Number.isFinite(value));
  if (bad >= 0) throw notFinite(`${path}: point ${Math.floor(bad / 6)}: ${FIELD_NAMES[bad % 6]}`, values[bad]);
  return file;
}

/**
 * Interest points in the file's order. `placement` takes them from the file's frame to the world's. A normal that the
 * file does not give is NaN, until `withMeshNormals` fills it in.
 */
export function placePoints({ values }: PointFile, placement = new Matrix4()): InterestPoints {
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

/** The same file with its positions in the unit of a model. It is returned as it is if it states that unit, or none. */
export function inUnit(file: PointFile, metersPerUnit: number): PointFile {
  const factors = (file.units ?? []).map(({ meters }) => meters / metersPerUnit);
  // The foot and the US survey foot go by one name, and their 2 ppm would be meters in a state's coordinates.
  const isSame = (factor: number): boolean => Math.abs(factor - 1) < 1e-5;
  if (factors.every(isSame)) return file;
  const values = file.values.map((value, i) => (i % 6 < 3 && !isSame(factors[i % 6]) ? value * factors[i % 6] : value));
  return { ...file, values, units: undefined };
}

function readPlyPoints(path: string): PointFile {
  const ply = openPly(path);
  const vertex = ply.elements.find(({ name }) => name === 'vertex');
  const columns = locateFields(vertex?.properties.map(({ name }) => name) ?? [], path);
  const count = vertex?.count ?? 0;
  checkCount('points', count, path);
  const values = new Float64Array(6 * count).fill(NaN);
  ply.read((element, row, index) => {
    if (element === vertex) columns.forEach((column, i) => (values[6 * index + i] = Number(row[column])));
  });
  return { values, units: allIn(ply.statedUnit) };
}
