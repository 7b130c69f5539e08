import { BufferAttribute, BufferGeometry, Vector3 } from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import { InputError } from '../../src/core/errors.js';
import { length, normalize, vectorAt } from '../../src/core/vector.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import type { Warn } from '../files/wording.js';
import { formatCount } from '../model/limits.js';
import { areaVector, filterTriangles } from '../mesh/transform.js';

export interface MeshNormalOptions {
  /** Leave a zero normal as it is. A saved scene may have such points, and must keep its hash. */
  readonly keepZeros?: boolean;
  readonly warn?: Warn;
}

/** Gives each point whose normal is missing, not finite or zero that of the nearest triangle. */
export function withMeshNormals(
  points: InterestPoints,
  triangles: Float32Array,
  where: string,
  { keepZeros = false, warn }: MeshNormalOptions = {},
): InterestPoints {
  const total = points.positions.length / 3;
  const lacking: number[] = [];
  for (let i = 0; i < total; i++) {
    const size = length(vectorAt(points.normals, i));
    if (!Number.isFinite(size) || (size === 0 && !keepZeros)) lacking.push(i);
  }
  if (lacking.length === 0) return points;
  const subject = `${where}: ${formatCount(lacking.length)} of ${formatCount(total)} points have no usable normal`;
  const faces = filterTriangles(triangles, (triangle) => length(areaVector(triangles, triangle)) > 0);
  if (faces.length === 0)
    throw new InputError(`${subject}, and there is no mesh to take one from. Give their normals.`);

  const geometry = new BufferGeometry().setAttribute('position', new BufferAttribute(faces, 3));
  // An indirect tree leaves the triangles in their order.
  const tree = new MeshBVH(geometry, { indirect: true });
  const normals = points.normals.slice();
  const position = new Vector3();
  for (const i of lacking) {
    const nearest = tree.closestPointToPoint(position.fromArray(points.positions, 3 * i));
    normals.set(nearest ? normalize(areaVector(faces, nearest.faceIndex)) : [0, 0, 0], 3 * i);
  }
  warn?.(`${subject}, so each takes that of the nearest triangle.`);
  return { positions: points.positions, normals };
}
