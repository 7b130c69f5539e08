import { BufferAttribute, BufferGeometry, DoubleSide, Line3, Ray, Vector3, type Box3 } from 'three';
import { MeshBVH, type ExtendedTriangle } from 'three-mesh-bvh';
import type { Random } from '../../../src/core/random.js';
import { addScaled, normalize, vectorAt, type Vec3 } from '../../../src/core/vector.js';

/** The same queries, answered by three-mesh-bvh in 64 bits. */
export class Reference {
  private readonly bvh: MeshBVH;

  constructor(triangles: Float32Array) {
    this.bvh = new MeshBVH(new BufferGeometry().setAttribute('position', new BufferAttribute(triangles, 3)), {
      verbose: false,
    });
  }

  firstHit(origin: Vec3, direction: Vec3, maxM: number) {
    const ray = new Ray(new Vector3(...origin), new Vector3(...direction));
    const groundM = -origin[2] / direction[2];
    const hitM = Math.min(
      groundM > 0 ? groundM : Infinity,
      this.bvh.raycastFirst(ray, DoubleSide)?.distance ?? Infinity,
    );
    return hitM <= maxM ? hitM : Infinity;
  }

  distanceToSurface(point: Vec3) {
    const at = new Vector3(...point);
    return this.least(at, 0, (triangle) => triangle.closestPointToPoint(at, new Vector3()).distanceTo(at));
  }

  distanceToPath(from: Vec3, to: Vec3) {
    const path = new Line3(new Vector3(...from), new Vector3(...to));
    const ray = new Ray(path.start, path.delta(new Vector3()).normalize());
    return this.least(path.start, path.distance(), (triangle) => {
      const hit = ray.intersectTriangle(triangle.a, triangle.b, triangle.c, false, new Vector3());
      return hit && hit.distanceTo(path.start) <= path.distance() ? 0 : triangle.closestPointToSegment(path);
    });
  }

  private least(center: Vector3, reachM: number, measure: (triangle: ExtendedTriangle) => number) {
    let leastM = Infinity;
    this.bvh.shapecast({
      boundsTraverseOrder: (box: Box3) => box.distanceToPoint(center),
      intersectsBounds: (box) => box.distanceToPoint(center) - reachM <= leastM,
      intersectsTriangle: (triangle) => {
        if (Math.max(triangle.a.z, triangle.b.z, triangle.c.z) <= Math.fround(0.05)) return;
        const distanceM = measure(triangle);
        if (distanceM < leastM) leastM = distanceM;
      },
    });
    return leastM;
  }
}

export const AXES: Vec3[] = [
  [1, 0, 0],
  [-1, 0, 0],
  [0, 1, 0],
  [-0, -1, -0],
  [0, 0, 1],
  [0, 0, -1],
];

export const anyDirection = (random: Random) =>
  vectorAt(Float32Array.from(normalize([random.normal(), random.normal(), random.normal()])), 0);

/** A point up to `reachM` from a vertex. */
export function pointNear(triangles: Float32Array, random: Random, reachM: number) {
  return addScaled(
    vectorAt(triangles, random.int(triangles.length / 3)),
    anyDirection(random),
    random.uniform(0.01, reachM),
  );
}

/** Triangles from centimetres to metres in size, in a cube of 20 m that stands on `base`. */
export function soup(random: Random, count: number, base: Vec3 = [0, 0, 0]) {
  const triangles = new Float32Array(9 * count);
  for (let i = 0; i < count; i++) {
    const center = addScaled(base, [random.next(), random.next(), random.next()], 20);
    const sizeM = 10 ** random.uniform(-1.5, 0.7);
    for (let j = 0; j < 3; j++) triangles.set(addScaled(center, anyDirection(random), sizeM), 9 * i + 3 * j);
  }
  return triangles;
}

/** A closed, bumpy ball whose triangles share their vertices exactly. */
export function ball(random: Random, center: Vec3, radiusM: number, rings: number) {
  const points = Array.from({ length: rings + 1 }, (_, ring) =>
    Array.from({ length: rings }, (_, step): Vec3 => {
      if (ring % rings === 0) return addScaled(center, [0, 0, ring ? -1 : 1], radiusM);
      const [polar, yaw] = [(Math.PI * ring) / rings, (2 * Math.PI * step) / rings];
      const unit: Vec3 = [Math.sin(polar) * Math.cos(yaw), Math.sin(polar) * Math.sin(yaw), Math.cos(polar)];
      return addScaled(center, unit, radiusM * random.uniform(0.99, 1));
    }),
  );
  const quads = points.slice(1).flatMap((below, ring) =>
    below.flatMap((_, step) => {
      const [above, next] = [points[ring], (step + 1) % rings];
      return [above[step], below[step], below[next], above[step], below[next], above[next]];
    }),
  );
  return Float32Array.from(quads.flat());
}

/** A square in the plane of that x, from y = −5 to 5 and z = 0 to 10. */
export const wall = (x: number) => Float32Array.of(x, -5, 0, x, 5, 0, x, 5, 10, x, -5, 0, x, 5, 10, x, -5, 10);
