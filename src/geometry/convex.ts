// The Gilbert–Johnson–Keerthi test of whether two convex shapes overlap.
import { addScaled, cross, dot, length, scale, subtract, ZERO, type Vec3 } from '../core/vector.js';

/** A convex shape, as the function that gives its farthest point along a direction. */
export type Support = (direction: Vec3) => Vec3;

/** Shapes that are nearer than this touch. */
const CONTACT_M = 1e-5;
const MAX_ITERATIONS = 64;

/** The convex hull of some points. */
export const polytope =
  (corners: readonly Vec3[]): Support =>
  (direction) =>
    corners.reduce((best, corner) => (dot(corner, direction) > dot(best, direction) ? corner : best));

/** All that a shape covers as it moves by `travel`. */
export const swept =
  (shape: Support, travel: Vec3): Support =>
  (direction) =>
    addScaled(shape(direction), travel, Number(dot(direction, travel) > 0));

/** The origin's projection onto the line, plane or space of a simplex, if that lies inside the simplex. */
function projectOrigin([a, ...others]: readonly Vec3[]): Vec3 | null {
  const edges = others.map((corner) => subtract(corner, a));
  const [u, v, w] = edges;
  let shares: number[] = [];
  if (edges.length === 1) {
    shares = [-dot(a, u) / dot(u, u)];
  } else if (edges.length > 1) {
    // Cramer's rule for a + s·u + t·v + r·w = 0. A triangle's normal stands in for w.
    const third = w ?? cross(u, v);
    const volume = -dot(cross(u, v), third);
    shares = [cross(v, third), cross(third, u), cross(u, v)].slice(0, edges.length).map((n) => dot(n, a) / volume);
  }
  const inside = shares.every((share) => share >= 0) && shares.reduce((sum, share) => sum + share, 0) <= 1;
  return inside ? edges.reduce((point, edge, i) => addScaled(point, edge, shares[i]), a) : null;
}

/** The point of a simplex that is nearest to the origin, and the face that holds it. That face has the newest corner. */
function nearestFace(newest: Vec3, older: readonly Vec3[]): { point: Vec3; face: Vec3[] } {
  let best = { point: newest, face: [newest] };
  for (let subset = 1; subset < 1 << older.length; subset++) {
    const face = [newest, ...older.filter((_, i) => subset & (1 << i))];
    const point = projectOrigin(face);
    if (point && length(point) < length(best.point)) best = { point, face };
  }
  return best;
}

/** Whether two convex shapes touch or overlap. */
export function intersects(a: Support, b: Support): boolean {
  const difference: Support = (direction) => subtract(a(direction), b(scale(direction, -1)));
  let { point, face } = nearestFace(difference([1, 0, 0]), []);
  for (let i = 0; i < MAX_ITERATIONS && face.length < 4 && length(point) > CONTACT_M; i++) {
    const corner = difference(subtract(ZERO, point));
    // A plane lies between the origin and all of the difference.
    if (dot(corner, point) > 0) return false;
    ({ point, face } = nearestFace(corner, face));
  }
  return true;
}
