import { uprightBox } from '../../../scenarios/generate/boxes.js';
import { MeshBuilder, trianglesOf } from '../../../scenarios/generate/mesh-builder.js';
import type { Vec3 } from '../../../src/core/vector.js';

/** A closed block that stands on the ground at the origin. */
export const block = (size: Vec3) => new MeshBuilder().block([0, 0, 0], size);

/** The triangles of some meshes, and one box around them. */
export const site = (...meshes: MeshBuilder[]) => ({
  triangles: trianglesOf(meshes),
  boxes: [
    uprightBox(
      meshes.flatMap((mesh) => mesh.vertices),
      0,
      1,
    ),
  ],
});

/** A room of 20 × 20 × 8 m with a doorway of the given width. */
export function room(doorM: number) {
  const mesh = new MeshBuilder().block([0, 0, 8], [20, 20, 0.2]).block([-10, 0, 0], [0.2, 20, 8]);
  for (const side of [-1, 1]) {
    mesh.block([0, 10 * side, 0], [20, 0.2, 8]).block([10, side * (5 + doorM / 4), 0], [0.2, 10 - doorM / 2, 8]);
  }
  return mesh;
}
