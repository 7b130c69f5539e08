import { InputError } from '../../src/core/errors.js';
import { openPly } from '../../files/ply.js';
import type { Warn } from '../../files/wording.js';
import { checkCount } from '../../files/limits.js';
import { checkFace, FaceTriangulator, type LoadedMesh } from './triangle-list.js';

/** −1 ends a triangle strip, even in a list of unsigned numbers. */
const STRIP_ENDS = [-1, 2 ** 32 - 1];

/** The triangles of a PLY file's faces and triangle strips. */
export function readPlyMesh(path: string, warn?: Warn): LoadedMesh {
  const ply = openPly(path);
  const [vertex, face, strips] = ['vertex', 'face', 'tristrips'].map((name) =>
    ply.elements.find((element) => element.name === name),
  );
  const axes = ['x', 'y', 'z'].map((axis) => vertex?.properties.findIndex(({ name }) => name === axis) ?? -1);
  if (!vertex || axes.includes(-1)) throw new InputError(`${path}: the header needs a vertex element with x, y and z.`);
  const [faceColumn, stripColumn] = [face, strips].map((element) =>
    element?.count
      ? element.properties.findIndex(({ name, lengthType }) => lengthType && /^vertex_ind/.test(name))
      : -1,
  );
  if (faceColumn < 0 && stripColumn < 0) {
    throw new InputError(`${path} has no faces with vertex_indices. If it is a point cloud, make a mesh of it first.`);
  }
  checkCount('triangles', face?.count ?? 0, path);

  const vertices: number[] = [];
  const triangles = new FaceTriangulator(path);
  /** Faces that come before the vertices. */
  const waiting: (() => void)[] = [];
  const take = (method: 'addFace' | 'addStrip', indices: number[], where: () => string): void => {
    checkFace(indices, vertex.count, 0, where);
    if (vertices.length > 0) triangles[method](vertices, indices);
    else waiting.push(() => triangles[method](vertices, indices));
  };
  ply.read((element, row, index) => {
    const where = (): string => `${path}: ${element.name} ${index}`;
    if (element === vertex) {
      for (const axis of axes) vertices.push(Number(row[axis]));
    } else if (element === face && faceColumn >= 0) {
      take('addFace', row[faceColumn] as number[], where);
    } else if (element === strips && stripColumn >= 0) {
      for (const strip of splitStrips(row[stripColumn] as number[])) take('addStrip', strip, where);
    }
  });
  for (const add of waiting) add();
  return { coordinates: triangles.coordinates(vertices, warn), statedUnit: ply.statedUnit };
}

function splitStrips(indices: readonly number[]): number[][] {
  const strips: number[][] = [[]];
  for (const index of indices) {
    if (STRIP_ENDS.includes(index)) strips.push([]);
    else strips[strips.length - 1].push(index);
  }
  return strips;
}
