import { Vector3 } from 'three';
import { InputError } from '../../src/core/errors.js';
import { length, normalize, vectorAt } from '../../src/core/vector.js';
import { geometryOf } from '../../src/geometry/geometry.js';
import type { InterestPoints } from '../../src/mission/scene.js';
import type { Warn } from '../../files/wording.js';
import { formatCount } from '../../files/limits.js';
import { areaVector, filterTriangles } from '../mesh/transform.js';
import { triangleTree } from '../mesh/triangle-tree.js';

/** How far a scan's points may stray from its mesh. One that is further off was meant for something else. */
export const SNAP_M = 0.2;
/** A point this near to a face is on it, and is left where it is. */
const ON_SURFACE_M = 0.001;

const facesWithArea = (triangles: Float32Array): Float32Array =>
  filterTriangles(triangles, (triangle) => length(areaVector(triangles, triangle)) > 0);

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
  const faces = facesWithArea(triangles);
  if (faces.length === 0)
    throw new InputError(`${subject}, and there is no mesh to take one from. Give their normals.`);

  const tree = triangleTree(faces);
  const normals = points.normals.slice();
  const position = new Vector3();
  for (const i of lacking) {
    const nearest = tree.closestPointToPoint(position.fromArray(points.positions, 3 * i));
    normals.set(nearest ? normalize(areaVector(faces, nearest.faceIndex)) : [0, 0, 0], 3 * i);
  }
  warn?.(`${subject}, so each takes that of the nearest triangle.`);
  return { positions: points.positions, normals };
}

/** The indices of the points that lie within `distanceM` of the structure. */
export function pointsNear({ positions }: InterestPoints, triangles: Float32Array, distanceM: number): number[] {
  const geometry = geometryOf(triangles);
  const all = Array.from({ length: positions.length / 3 }, (_, i) => i);
  return all.filter((i) => geometry.distanceToSurface(vectorAt(positions, i), distanceM) < Infinity);
}

/** Moves each point that is up to `SNAP_M` off the mesh to its nearest place on it, where a camera's ray ends. */
export function snappedToMesh(
  points: InterestPoints,
  triangles: Float32Array,
  where: string,
  warn?: Warn,
): InterestPoints {
  const onIt = new Set(pointsNear(points, triangles, ON_SURFACE_M));
  const near = pointsNear(points, triangles, SNAP_M).filter((i) => !onIt.has(i));
  if (near.length === 0) return points;
  const tree = triangleTree(facesWithArea(triangles));
  const positions = points.positions.slice();
  const position = new Vector3();
  let [moved, furthestM] = [0, 0];
  for (const i of near) {
    const nearest = tree.closestPointToPoint(position.fromArray(positions, 3 * i));
    if (!nearest || nearest.distance <= ON_SURFACE_M || nearest.distance > SNAP_M) continue;
    nearest.point.toArray(positions, 3 * i);
    [moved, furthestM] = [moved + 1, Math.max(furthestM, nearest.distance)];
  }
  const some = `${formatCount(moved)} of ${formatCount(positions.length / 3)} points`;
  if (moved > 0) warn?.(`${where}: moved ${some} onto the mesh, by up to ${(100 * furthestM).toFixed(1)} cm.`);
  return { positions, normals: points.normals };
}
