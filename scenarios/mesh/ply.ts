import { InputError } from '../../src/core/errors.js';
import { openPly } from '../files/ply.js';
import { checkCount } from '../limits.js';
import { checkFace, TriangleList, type Coordinates } from './triangle-list.js';

export function readPlyMesh(path: string): Coordinates {
  const ply = openPly(path);
  const [vertex, face] = ['vertex', 'face'].map((name) => ply.elements.find((element) => element.name === name));
  const axes = ['x', 'y', 'z'].map((axis) => vertex?.properties.findIndex(({ name }) => name === axis) ?? -1);
  if (!vertex || axes.includes(-1)) throw new InputError(`${path}: the header needs a vertex element with x, y and z.`);
  const corners = face?.properties.findIndex(({ name, lengthType }) => lengthType && /^vertex_ind/.test(name)) ?? -1;
  if (!face?.count || corners < 0) {
    throw new InputError(`${path} has no faces with vertex_indices. If it is a point cloud, make a mesh of it first.`);
  }
  checkCount('triangles', face.count, path);

  const vertices: number[] = [];
  const triangles = new TriangleList(path);
  /** Faces that come before the vertices. */
  const waiting: number[][] = [];
  ply.read((element, row, index) => {
    if (element === vertex) {
      for (const axis of axes) vertices.push(Number(row[axis]));
    } else if (element === face) {
      const indices = row[corners] as number[];
      checkFace(indices, vertex.count, 0, () => `${path}: face ${index}`);
      if (vertices.length > 0) triangles.addFace(vertices, indices);
      else waiting.push(indices);
    }
  });
  for (const indices of waiting) triangles.addFace(vertices, indices);
  return triangles.coordinates(vertices);
}
