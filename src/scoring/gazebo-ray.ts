// The official camera ray. It ends at the point itself, and ODE tests it in 32 bits, so rounding decides whether it
// reaches the surface. The drone's own hull stops it too.
import { inverseOf, rotate, unitRotation } from '../core/rotation.js';
import { cross, distance, dot, scale, subtract, vectorAt, type Quat, type Vec3 } from '../core/vector.js';
import type { Geometry } from '../geometry/geometry.js';
import type { InterestPoints } from '../mission/scene.js';
import { hullBlocks, type HullSpec } from '../protocol/hexarotor.js';
import { SURFACE_TOLERANCE_M } from './visibility.js';

type Triangle = readonly Vec3[];

const { fround } = Math;
/** A ray through an edge may miss both of its triangles by rounding, so each is widened by this share. */
const EDGE_SLACK = 1e-6;

const round32 = (a: Vec3): Vec3 => [fround(a[0]), fround(a[1]), fround(a[2])];
const subtract32 = (a: Vec3, b: Vec3): Vec3 => round32(subtract(a, b));
const dot32 = (a: Vec3, b: Vec3): number =>
  fround(fround(fround(a[0] * b[0]) + fround(a[1] * b[1])) + fround(a[2] * b[2]));
const cross32 = (a: Vec3, b: Vec3): Vec3 => [
  fround(fround(a[1] * b[2]) - fround(a[2] * b[1])),
  fround(fround(a[2] * b[0]) - fround(a[0] * b[2])),
  fround(fround(a[0] * b[1]) - fround(a[1] * b[0])),
];

/** Whether a line passes through a triangle, by the Möller–Trumbore test. */
function pierces([a, b, c]: Triangle, origin: Vec3, along: Vec3): boolean {
  const first = subtract(b, a);
  const second = subtract(c, a);
  const fromCorner = subtract(origin, a);
  const across = cross(along, second);
  const determinant = dot(first, across);
  const u = dot(fromCorner, across) / determinant;
  const v = dot(along, cross(fromCorner, first)) / determinant;
  return u >= -EDGE_SLACK && v >= -EDGE_SLACK && u + v <= 1 + EDGE_SLACK;
}

/** The distance to a triangle's plane, rounded after each operation as ODE rounds it. */
function distance32([a, b, c]: Triangle, origin: Vec3, along: Vec3): number {
  const first = subtract32(b, a);
  const second = subtract32(c, a);
  return fround(
    dot32(second, cross32(subtract32(origin, a), first)) * fround(1 / dot32(first, cross32(along, second))),
  );
}

/** The triangles near each point, found when the point is first looked at. */
const surfaces = new WeakMap<InterestPoints, { geometry: Geometry; near: Map<number, Triangle[]> }>();

function trianglesUnder(geometry: Geometry, points: InterestPoints, point: number): Triangle[] {
  let known = surfaces.get(points);
  if (known?.geometry !== geometry) surfaces.set(points, (known = { geometry, near: new Map() }));
  let near = known.near.get(point);
  if (!near) {
    near = geometry.trianglesNear(vectorAt(points.positions, point), SURFACE_TOLERANCE_M);
    known.near.set(point, near);
  }
  return near;
}

/** Whether the ray from a camera to a point that nothing hides meets the surface before it ends. */
export function rayReachesSurface(geometry: Geometry, points: InterestPoints, point: number, camera: Vec3): boolean {
  const target = vectorAt(points.positions, point);
  const exactM = distance(target, camera);
  const offset = subtract(target, camera);
  const exact: Vec3 = [offset[0] / exactM, offset[1] / exactM, offset[2] / exactM];
  const [origin, along, lengthM] = [round32(camera), round32(exact), fround(exactM)];
  let hitM = along[2] < 0 ? fround(-origin[2] / along[2]) : Infinity;
  for (const triangle of trianglesUnder(geometry, points, point)) {
    if (pierces(triangle, camera, exact)) hitM = Math.min(hitM, distance32(triangle, origin, along));
  }
  return hitM < lengthM && lengthM - hitM <= SURFACE_TOLERANCE_M;
}

/** Whether a drone's own hull is in the way of its camera, which sits at `mountM`, along a world offset. */
export function hiddenByHull(hull: HullSpec, orientation: Quat, mountM: Vec3, offset: Vec3): boolean {
  const lengthM = Math.sqrt(dot(offset, offset));
  return hullBlocks(hull, mountM, rotate(inverseOf(unitRotation(orientation)), scale(offset, 1 / lengthM)), lengthM);
}
