import { BufferAttribute, BufferGeometry } from 'three';
import { MeshBVH } from 'three-mesh-bvh';

/**
 * A search tree that names triangles by their index, and knows of no ground. The simulator's `Geometry` does neither.
 * Being indirect, it leaves the triangles in their order.
 */
export const triangleTree = (triangles: Float32Array): MeshBVH =>
  new MeshBVH(new BufferGeometry().setAttribute('position', new BufferAttribute(triangles, 3)), { indirect: true });
