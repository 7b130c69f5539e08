import { BufferAttribute, BufferGeometry, DoubleSide, Ray } from 'three';
import { MeshBVH, type SplitStrategy } from 'three-mesh-bvh';
import type { RayFan } from './scans.js';

export type Caster = (scan: RayFan, maxM: number, outRanges: Float32Array) => void;

/** Casts scans with three-mesh-bvh's `raycastFirst`, by default on the tree that it builds with no options. */
export function stockCaster(triangles: Float32Array, options?: { strategy: SplitStrategy }): Caster {
  const bvh = new MeshBVH(new BufferGeometry().setAttribute('position', new BufferAttribute(triangles, 3)), options);
  const ray = new Ray();
  return ({ origin, directions }, maxM, outRanges) => {
    ray.origin.fromArray(origin);
    for (let i = 0; i < directions.length / 3; i++) {
      ray.direction.fromArray(directions, 3 * i);
      const groundM = ray.direction.z < 0 ? -origin[2] / ray.direction.z : Infinity;
      const hitM = Math.min(groundM, bvh.raycastFirst(ray, DoubleSide, 0, maxM)?.distance ?? Infinity);
      outRanges[i] = hitM <= maxM ? hitM : Infinity;
    }
  };
}
