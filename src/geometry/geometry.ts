import { Box3, BufferAttribute, BufferGeometry, DoubleSide, Line3, Ray, Vector3 } from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import { distance, normalize, subtract, vectorAt, type Vec3 } from '../core/vector.js';

/** A triangle that reaches no higher than this is ground: it stops rays, but nothing collides with it. */
export const GROUND_BAND_M = 0.05;

/** Remembers what blocked a link last time. It saves time and never changes an answer. Keep one for each link. */
export const newBlockerHint = (): Int32Array => new Int32Array(4);

/** The surfaces of a scene: two-sided triangles, and the ground plane at z = 0. */
export class Geometry {
  private readonly tree: MeshBVH;

  constructor(readonly triangles: Float32Array) {
    const positions = triangles.length > 0 ? triangles : new Float32Array(9);
    this.tree = new MeshBVH(new BufferGeometry().setAttribute('position', new BufferAttribute(positions, 3)));
  }

  /** The distance to the first surface along a unit direction, or Infinity if there is none within `maxM`. */
  firstHit(origin: Vec3, direction: Vec3, maxM: number): number {
    const ray = new Ray(new Vector3(...origin), new Vector3(...direction));
    const groundM = origin[2] >= 0 === direction[2] < 0 ? Math.abs(origin[2] / direction[2]) : Infinity;
    const hitM = Math.min(groundM, this.tree.raycastFirst(ray, DoubleSide, 0, maxM)?.distance ?? Infinity);
    return hitM <= maxM ? hitM : Infinity;
  }

  /** `firstHit` for the first `count` of a flat x, y, z list of unit directions. */
  castFan(origin: Vec3, directions: Float32Array, count: number, maxM: number, outRanges: Float32Array): void {
    for (let i = 0; i < count; i++) outRanges[i] = this.firstHit(origin, vectorAt(directions, i), maxM);
  }

  /** Whether no surface lies on the segment, its last `endGapM` aside. */
  segmentClear(from: Vec3, to: Vec3, endGapM = 0): boolean {
    const lengthM = distance(from, to) - endGapM;
    return lengthM <= 0 || this.firstHit(from, normalize(subtract(to, from)), lengthM) === Infinity;
  }

  /** Whether `segmentClear` holds from any of `starts` to any of `ends`. Both are flat x, y, z lists. */
  anySegmentClear(starts: ArrayLike<number>, ends: ArrayLike<number>, endGapM: number, hint?: Int32Array): boolean {
    void hint;
    for (let i = 0; i < starts.length / 3; i++) {
      for (let j = 0; j < ends.length / 3; j++) {
        if (this.segmentClear(vectorAt(starts, i), vectorAt(ends, j), endGapM)) return true;
      }
    }
    return false;
  }

  /** The distance to the nearest triangle that is not ground, or Infinity if there is none within `maxM`. */
  distanceToSurface(point: Vec3, maxM: number): number {
    const at = new Vector3(...point);
    const nearest = new Vector3();
    let bestM = Infinity;
    this.tree.shapecast({
      intersectsBounds: (box) => box.distanceToPoint(at) <= Math.min(maxM, bestM),
      intersectsTriangle: (triangle) => {
        if (Math.max(triangle.a.z, triangle.b.z, triangle.c.z) <= GROUND_BAND_M) return;
        const distanceM = triangle.closestPointToPoint(at, nearest).distanceTo(at);
        if (distanceM < bestM) bestM = distanceM;
      },
    });
    return bestM <= maxM ? bestM : Infinity;
  }

  /** Whether a sphere moving in a straight line touches a triangle that is not ground, at either end or between. */
  sweepSphere(from: Vec3, to: Vec3, radiusM: number): boolean {
    const path = new Line3(new Vector3(...from), new Vector3(...to));
    const lengthM = distance(from, to);
    const reach = new Box3().setFromPoints([path.start, path.end]).expandByScalar(radiusM);
    const ray = new Ray(path.start, new Vector3(...normalize(subtract(to, from))));
    return this.tree.shapecast({
      intersectsBounds: (box) => box.intersectsBox(reach),
      intersectsTriangle: (triangle) => {
        if (Math.max(triangle.a.z, triangle.b.z, triangle.c.z) <= GROUND_BAND_M) return false;
        const hit = ray.intersectTriangle(triangle.a, triangle.b, triangle.c, false, new Vector3());
        return (
          (hit !== null && hit.distanceTo(path.start) <= lengthM) || triangle.closestPointToSegment(path) <= radiusM
        );
      },
    });
  }
}

const built = new WeakMap<Float32Array, Geometry>();

/** The geometry of nine numbers a triangle, built once for each array. The array must not change afterwards. */
export function geometryOf(triangles: Float32Array): Geometry {
  let geometry = built.get(triangles);
  if (!geometry) built.set(triangles, (geometry = new Geometry(triangles)));
  return geometry;
}
