import { boxToWorld, type OrientedBox } from '../../src/core/box.js';
import { multiplyRows } from '../../src/core/rotation.js';
import { scale, subtract, type Vec3 } from '../../src/core/vector.js';

export const volumeOf = ({ size }: OrientedBox): number => size[0] * size[1] * size[2];

/** The inverse of `boxToWorld`. */
export function worldToBox({ center, axes }: OrientedBox, point: Vec3): Vec3 {
  return multiplyRows(axes, subtract(point, center));
}

/** The same box with its axes in order of length, so that z is the longest. The axes may be left-handed. */
export function lengthwise({ center, size, axes }: OrientedBox): OrientedBox {
  const [x, y, z] = [0, 1, 2].sort((a, b) => size[a] - size[b] || b - a);
  return { center, size: [size[x], size[y], size[z]], axes: [axes[x], axes[y], axes[z]] };
}

/** The same box with its z axis turned round. */
export function reversed(box: OrientedBox): OrientedBox {
  return { ...box, axes: [box.axes[0], box.axes[1], scale(box.axes[2], -1)] };
}

/** The place on a box's z axis at a share of its length. */
export const alongBox = (box: OrientedBox, share: number): Vec3 => boxToWorld(box, [0, 0, (share - 0.5) * box.size[2]]);

/** The part of a box between two shares of its length along z. */
export function sliceOf(box: OrientedBox, from: number, to: number): OrientedBox {
  const [x, y, z] = box.size;
  return { center: alongBox(box, (from + to) / 2), size: [x, y, (to - from) * z], axes: box.axes };
}
