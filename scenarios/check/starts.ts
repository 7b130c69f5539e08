import { DOWN, type Vec3 } from '../../src/core/vector.js';
import { geometryOf, type Geometry } from '../../src/geometry/geometry.js';
import type { Scene } from '../../src/mission/scene.js';
import { LIMITS } from '../../files/limits.js';
import { reachableSpaceOf } from '../sampling/reachable-space.js';

const SKY_RAYS = 256;
const GOLDEN_ANGLE_RAD = Math.PI * (3 - Math.sqrt(5));
/** Keeps a sphere that is lifted off a floor from touching it by rounding. */
const GAP_M = 0.01;

/** The point `heightM` above the surface that lies under a spawn point. An overhang above it makes no difference. */
export function restingPlace(triangles: Float32Array, spawn: Vec3, heightM: number): Vec3 {
  const from: Vec3 = [spawn[0], spawn[1], Math.max(spawn[2], heightM)];
  const floorZ = Math.max(0, from[2] - geometryOf(triangles).firstHit(from, DOWN, 2 * from[2]));
  return [spawn[0], spawn[1], Math.round(1e4 * (floorZ + heightM)) / 1e4];
}

/** Whether a drone's sphere touches anything but the floor or roof that it stands on. */
export function touchesStructure(geometry: Geometry, start: Vec3, radiusM: number): boolean {
  if (radiusM === 0 || geometry.distanceToSurface(start, radiusM) === Infinity) return false;
  const floorM = geometry.firstHit(start, DOWN, radiusM);
  if (floorM === Infinity) return true;
  const lifted: Vec3 = [start[0], start[1], start[2] - floorM + radiusM + GAP_M];
  return !geometry.segmentClear(start, lifted) || geometry.distanceToSurface(lifted, radiusM) < Infinity;
}

/** Whether a place is enclosed. A ray that reaches the sky decides most cases without the cost of a flood fill. */
export function isEnclosed(triangles: Float32Array, place: Vec3): boolean {
  const geometry = geometryOf(triangles);
  for (let i = 0; i < SKY_RAYS; i++) {
    const z = 1 - i / SKY_RAYS;
    const [radius, angle] = [Math.sqrt(1 - z * z), i * GOLDEN_ANGLE_RAD];
    const direction: Vec3 = [radius * Math.cos(angle), radius * Math.sin(angle), z];
    if (geometry.firstHit(place, direction, 4 * LIMITS.coordinateM) === Infinity) return false;
  }
  return !reachableSpaceOf(triangles).reaches(place);
}

export const startsIndoors = ({ triangles, station, fleet }: Scene): boolean =>
  [station.position, ...fleet.map(({ start }) => start)].some((place) => isEnclosed(triangles, place));
