// The flat hull of a hexarotor, swept along a control step against triangles and against other hulls.
import { inverseOf, rotate, slerp } from '../core/rotation.js';
import { add, distance, length, lerp, scale, subtract, type Quat, type Vec3 } from '../core/vector.js';
import { intersects, polytope, swept, type Support } from '../geometry/convex.js';
import type { HullCylinder, HullSpec } from '../protocol/hexarotor.js';

export interface HullPose {
  readonly position: Vec3;
  readonly orientation: Quat;
}

/** A hull that moves in a straight line and turns evenly. */
export interface HullMotion {
  readonly hull: HullSpec;
  readonly from: HullPose;
  readonly to: HullPose;
}

/** A motion is swept in this many parts, each at one attitude. */
const PARTS = 4;

/** The radius of the sphere about the centre that holds all of a hull. */
export function boundingRadiusM({ boxHalfSizeM, cylinders }: HullSpec): number {
  const reachM = ({ center: [x, y, z], radiusM, halfHeightM }: HullCylinder): number =>
    Math.hypot(Math.hypot(x, y) + radiusM, Math.abs(z) + halfHeightM);
  return Math.max(length(boxHalfSizeM), ...cylinders.map(reachM));
}

function cylinderSupport({ center, radiusM, halfHeightM }: HullCylinder): Support {
  return ([x, y, z]) => {
    const outwards = radiusM / (Math.hypot(x, y) || Infinity);
    return add(center, [x * outwards, y * outwards, Math.sign(z) * halfHeightM]);
  };
}

/** The hull's shapes at the start of one part of a motion, in the world frame. */
function shapesAt({ hull, from, to }: HullMotion, part: number): Support[] {
  const position = lerp(from.position, to.position, part / PARTS);
  const orientation = slerp(from.orientation, to.orientation, (part + 0.5) / PARTS);
  const toBody = inverseOf(orientation);
  const [halfX, halfY, halfZ] = hull.boxHalfSizeM;
  const box: Support = ([x, y, z]) => [Math.sign(x) * halfX, Math.sign(y) * halfY, Math.sign(z) * halfZ];
  return [box, ...hull.cylinders.map(cylinderSupport)].map(
    (shape) => (direction) => add(position, rotate(orientation, shape(rotate(toBody, direction)))),
  );
}

const travelOf = ({ from, to }: HullMotion): Vec3 => subtract(to.position, from.position);

function sweepTouches(motion: HullMotion, travel: Vec3, obstacles: (part: number) => readonly Support[]): boolean {
  for (let part = 0; part < PARTS; part++) {
    const shapes = shapesAt(motion, part).map((shape) => swept(shape, scale(travel, 1 / PARTS)));
    if (obstacles(part).some((obstacle) => shapes.some((shape) => intersects(shape, obstacle)))) return true;
  }
  return false;
}

/** The ball that holds all that a motion covers. */
export function boundingSphereOf({ hull, from, to }: HullMotion): { center: Vec3; radiusM: number } {
  const radiusM = boundingRadiusM(hull) + distance(from.position, to.position) / 2;
  return { center: lerp(from.position, to.position, 0.5), radiusM };
}

/** Whether a moving hull touches any of some triangles, each given by its corners. */
export function touchesTriangles(motion: HullMotion, triangles: readonly (readonly Vec3[])[]): boolean {
  const obstacles = triangles.map(polytope);
  return obstacles.length > 0 && sweepTouches(motion, travelOf(motion), () => obstacles);
}

/** Whether two hulls that move in the same time touch. */
export function touchesHull(motion: HullMotion, other: HullMotion): boolean {
  return sweepTouches(motion, subtract(travelOf(motion), travelOf(other)), (part) => shapesAt(other, part));
}
