import type { OrientedBox } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import { radians } from '../../src/core/scalar.js';
import { addScaled, dot, normalize, ZERO, type Vec3 } from '../../src/core/vector.js';
import { poseMatrix } from '../mesh/transform.js';
import type { BoxSettings } from '../schema/scenario.js';

/** Allows for a rotation typed with two decimals. */
const LOOSEST = 0.05;
/** Axes within this of orthonormal are left unchanged, so that saving and loading a scene keeps its hash. */
const EXACT = 1e-9;

export const radiansOf = ([x, y, z]: Vec3): Vec3 => [radians(x), radians(y), radians(z)];

/** Gram–Schmidt, for axes that are nearly orthonormal already. */
export function orthonormal(axes: readonly Vec3[], where: string): OrientedBox['axes'] {
  const error = Math.max(...axes.flatMap((a, i) => axes.map((b, j) => Math.abs(dot(a, b) - Number(i === j)))));
  if (!(error <= LOOSEST)) {
    throw new InputError(`${where}: is not a rotation. The three axes must have length 1 and be at right angles.`);
  }
  if (error <= EXACT) return [axes[0], axes[1], axes[2]];
  const without = (a: Vec3, unit: Vec3): Vec3 => addScaled(a, unit, -dot(a, unit));
  const x = normalize(axes[0]);
  const y = normalize(without(axes[1], x));
  return [x, y, normalize(without(without(axes[2], x), y))];
}

export function boxOf({ center, size, axes, rotationDeg = [0, 0, 0] }: BoxSettings, where: string): OrientedBox {
  if (axes) return { center, size, axes: orthonormal(axes, `${where}.axes`) };
  const { elements } = poseMatrix(ZERO, radiansOf(rotationDeg));
  const column = (i: number): Vec3 => [elements[4 * i] + 0, elements[4 * i + 1] + 0, elements[4 * i + 2] + 0];
  return { center, size, axes: [column(0), column(1), column(2)] };
}
