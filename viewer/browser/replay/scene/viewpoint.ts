// Where the replay's camera starts.
import { Box3, DoubleSide, MathUtils, Ray, Vector3 } from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import type { Landmarks } from './site.js';

export const FOV_DEG = 38;
export const ELEVATION_RAD = 0.42;
export const UP = new Vector3(0, 0, 1);
/** The share of the view's width or height that the structure takes. */
const FILL = 0.92;
/** The station and the starts are framed too, if that leaves the structure this share of its size. */
const LEAST_SIZE_WITH_BASE = 0.85;
/** None is along an axis, from where a box would look flat. */
const AZIMUTHS_RAD = Array.from({ length: 12 }, (_, i) => MathUtils.degToRad(30 * i - 75));
/** Points that are closer together than this share of the view's height count as one. */
const CELL = 1 / 30;
/** A surface so near to a point is the one that it lies on. */
const SURFACE_M = 0.3;

const SLOPE = Math.tan(MathUtils.degToRad(FOV_DEG / 2));

export interface Viewpoint {
  readonly target: Vector3;
  /** From the target to the eye. */
  readonly offset: Vector3;
}

function axesOf(azimuthRad: number): Record<'back' | 'right' | 'up', Vector3> {
  const back = new Vector3(Math.cos(azimuthRad), Math.sin(azimuthRad), Math.tan(ELEVATION_RAD)).normalize();
  const right = UP.clone().cross(back).normalize();
  return { back, right, up: back.clone().cross(right) };
}

/** The nearest place from which all the points are in view. Opposite sides of the frustum are moved in until they touch. */
function nearestEye(points: readonly Vector3[], azimuthRad: number, aspect: number): Vector3 {
  const { back, right, up } = axesOf(azimuthRad);
  const fit = (axis: Vector3, slope: number): { shift: Vector3; depth: number } => {
    const [high, low] = [1, -1].map((side) =>
      points.reduce((most, point) => Math.max(most, side * point.dot(axis) + slope * point.dot(back)), -Infinity),
    );
    return { shift: axis.clone().multiplyScalar((high - low) / 2), depth: (high + low) / (2 * slope) };
  };
  const [across, along] = [fit(right, FILL * SLOPE * aspect), fit(up, FILL * SLOPE)];
  return across.shift.add(along.shift).addScaledVector(back, Math.max(across.depth, along.depth));
}

/** Looks from one side, from so near that the structure fills a view of this aspect ratio. */
export function viewFrom({ structure, base }: Landmarks, azimuthRad: number, aspect: number): Viewpoint {
  const center = new Box3().setFromPoints(structure).getCenter(new Vector3());
  const { back } = axesOf(azimuthRad);
  const [near, far] = [structure, [...structure, ...base]].map((points) =>
    nearestEye(points, azimuthRad, aspect).sub(center),
  );
  const eye = near.dot(back) >= LEAST_SIZE_WITH_BASE * far.dot(back) ? far : near;
  const offset = back.multiplyScalar(eye.dot(back));
  return { target: center.add(eye).sub(offset), offset };
}

/** The side from which interest points cover the most of the view: an aircraft is seen through its hangar's door. */
export function bestAzimuthRad(landmarks: Landmarks, aspect: number): number {
  const { mesh, points } = landmarks;
  const bvh = mesh.index?.count ? new MeshBVH(mesh) : undefined;
  const covered = AZIMUTHS_RAD.map((azimuthRad) => {
    const { target, offset } = viewFrom(landmarks, azimuthRad, aspect);
    const eye = target.add(offset);
    const { back, right, up } = axesOf(azimuthRad);
    const cells = points.flatMap((point) => {
      const sight = point.clone().sub(eye);
      const ray = new Ray(eye, sight.clone().normalize());
      if (bvh?.raycastFirst(ray, DoubleSide, 0, sight.length() - SURFACE_M)) return [];
      const cellM = -sight.dot(back) * 2 * SLOPE * CELL;
      return [right, up].map((axis) => Math.floor(sight.dot(axis) / cellM)).join();
    });
    return new Set(cells).size;
  });
  return AZIMUTHS_RAD[covered.indexOf(Math.max(...covered))];
}
