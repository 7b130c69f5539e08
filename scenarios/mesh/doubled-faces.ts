import { Triangle, Vector3 } from 'three';
import { Random } from '../../src/core/random.js';
import { filterTriangles } from './transform.js';
import { triangleTree } from './triangle-tree.js';

/** Faces that are nearer to each other than this are one surface. */
const GAP_M = 0.002;
/** Where a triangle is tested, as weights of its corners: inside it, and near each corner and edge. */
const PROBES = [
  [0.31, 0.33, 0.36],
  ...[0, 1, 2].flatMap((i) => [[0.01, 0.01, 0.01].with(i, 0.98), [0.495, 0.495, 0.495].with(i, 0.01)]),
];
/** A larger mesh is searched in full only if one of this many faces is doubled. */
const SAMPLED_FACES = 5000;

/**
 * A mesh with each surface once. SketchUp and others write every face for both of its sides, and models are often
 * exported with a part twice. The copies may be cut into triangles differently, so they are found by position.
 */
export function withoutDoubledFaces(triangles: Float32Array): Float32Array {
  const count = triangles.length / 9;
  const tree = triangleTree(triangles);
  const dropped = new Uint8Array(count);
  const [own, other] = [new Triangle(), new Triangle()];
  const [probe, normal, scratch] = [new Vector3(), new Vector3(), new Vector3()];
  const load = (triangle: Triangle, face: number): Triangle => {
    [triangle.a, triangle.b, triangle.c].forEach((corner, i) => corner.fromArray(triangles, 9 * face + 3 * i));
    return triangle;
  };
  const covers = (triangle: Triangle): boolean =>
    Math.abs(triangle.getNormal(scratch).dot(normal)) > 0.999 &&
    triangle.closestPointToPoint(probe, scratch).sub(probe).lengthSq() < GAP_M ** 2 &&
    // Straight above or under the probe, and not merely a neighbor.
    scratch.cross(normal).length() < 1e-5;
  const isCovered = (face: number): boolean => {
    load(own, face).getNormal(normal);
    let cover = -1;
    return PROBES.every(([a, b, c]) => {
      probe.copy(own.a).multiplyScalar(a).addScaledVector(own.b, b).addScaledVector(own.c, c);
      if (cover >= 0 && covers(load(other, cover))) return true;
      return tree.shapecast({
        intersectsBounds: (box) => box.distanceToPoint(probe) < GAP_M,
        intersectsTriangle: (triangle, index) =>
          index !== face && !dropped[index] && covers(triangle) && (cover = index) >= 0,
      });
    });
  };
  const random = new Random(0, 'doubled faces');
  const sample = Array.from({ length: SAMPLED_FACES }, () => Math.floor(count * random.next()));
  if (count > SAMPLED_FACES && !sample.some(isCovered)) return triangles;
  for (let face = count - 1; face >= 0; face--) dropped[face] = Number(isCovered(face));
  return filterTriangles(triangles, (face) => !dropped[face]);
}
