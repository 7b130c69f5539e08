import { vec3 } from 'gl-matrix';
import { Random } from '../../src/core/random.js';
import { addScaled, normalize, vectorAt, ZERO, type Vec3 } from '../../src/core/vector.js';
import { geometryOf } from '../../src/geometry/geometry.js';

export const LIDAR_RANGE_M = 50;
export const BEAMS = 16;

export interface RayFan {
  readonly origin: Vec3;
  readonly directions: Float32Array;
}

/** Seeded places where a drone inspects: 2 to 10 m from the structure, above 2 m, and not shut in. */
export function placesNear(triangles: Float32Array, count: number): Vec3[] {
  const geometry = geometryOf(triangles);
  const random = new Random(0, 'places');
  const anyDirection = (): Vec3 => normalize([random.normal(), random.normal(), random.normal()]);
  const places: Vec3[] = [];
  while (places.length < count) {
    const place = addScaled(
      vectorAt(triangles, random.int(triangles.length / 3)),
      anyDirection(),
      random.uniform(2, 10),
    );
    if (place[2] < 2 || geometry.distanceToSurface(place, 2) < 2) continue;
    if (geometry.firstHit(place, anyDirection(), Infinity) === Infinity) places.push(place);
  }
  return places;
}

/** Scans of 16 beams from −15° to 15°, each at a seeded heading and servo roll. The official scan has 440 azimuths. */
export function lidarScans(origins: readonly Vec3[], azimuths: number): RayFan[] {
  const random = new Random(0, 'scans');
  return origins.map((origin) => {
    const yaw = random.uniform(-Math.PI, Math.PI);
    const roll = random.uniform(-Math.PI / 2, Math.PI / 2);
    const directions = new Float32Array(3 * BEAMS * azimuths);
    for (let ray = 0; ray < BEAMS * azimuths; ray++) {
      const azimuth = (2 * Math.PI * Math.floor(ray / BEAMS)) / azimuths;
      const elevation = ((2 * (ray % BEAMS) - 15) * Math.PI) / 180;
      const direction = Float64Array.of(Math.cos(elevation), 0, Math.sin(elevation));
      vec3.rotateZ(direction, direction, ZERO, azimuth);
      vec3.rotateX(direction, direction, ZERO, roll);
      directions.set(vec3.rotateZ(direction, direction, ZERO, yaw), 3 * ray);
    }
    return { origin, directions };
  });
}
