import { addScaled, type Vec3 } from './vector.js';

/** A box at any orientation, such as one of a mission's inspection volumes. */
export interface OrientedBox {
  /** In world metres. */
  readonly center: Vec3;
  /** Full lengths along the axes, in metres. */
  readonly size: Vec3;
  /** The box's own x, y and z as orthonormal world vectors. */
  readonly axes: readonly [Vec3, Vec3, Vec3];
}

/** An axis-aligned box. */
export interface Bounds {
  readonly min: Vec3;
  readonly max: Vec3;
}

export function boxContains(box: OrientedBox, point: Vec3, marginM = 0): boolean {
  const x = point[0] - box.center[0];
  const y = point[1] - box.center[1];
  const z = point[2] - box.center[2];
  for (let i = 0; i < 3; i++) {
    const axis = box.axes[i];
    if (!(Math.abs(x * axis[0] + y * axis[1] + z * axis[2]) <= box.size[i] / 2 + marginM)) return false;
  }
  return true;
}

/** The world position of a point given in the box's frame, whose origin is its centre. */
export function boxToWorld(box: OrientedBox, local: Vec3): Vec3 {
  return box.axes.reduce((point, axis, i) => addScaled(point, axis, local[i]), box.center);
}

/** Bit 0, 1 and 2 of a corner's index choose its side along x, y and z. */
export function boxCorners(box: OrientedBox): Vec3[] {
  return Array.from({ length: 8 }, (_, corner) => {
    const side = (i: number): number => (((corner >> i) & 1) - 0.5) * box.size[i];
    return boxToWorld(box, [side(0), side(1), side(2)]);
  });
}

export function boundsOf(points: Iterable<Vec3>, marginM = 0): Bounds {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let i = 0; i < 3; i++) {
      min[i] = Math.min(min[i], point[i] - marginM);
      max[i] = Math.max(max[i], point[i] + marginM);
    }
  }
  return { min, max };
}
