// Rotations as unit quaternions. gl-matrix writes into the plain arrays given here, so all of it is in 64 bits.
import { quat, vec3 } from 'gl-matrix';
import { clamp } from './scalar.js';
import type { Quat, Vec3 } from './vector.js';

const newVector = (): [number, number, number] => [0, 0, 0];
const newRotation = (): [number, number, number, number] => [0, 0, 0, 1];

/** From the rotated frame to the fixed one: for an attitude, from the body to the world. */
export const rotate = (rotation: Quat, vector: Vec3): Vec3 => vec3.transformQuat(newVector(), vector, rotation) as Vec3;

/** `vector`, turned by an angle about the z axis. */
export const rotateAboutZ = (vector: Vec3, yawRad: number): Vec3 =>
  vec3.rotateZ(newVector(), vector, [0, 0, 0], yawRad) as Vec3;

/** The product of a matrix, given by its rows, and a vector. With a frame's axes as rows, from the world into it. */
export function multiplyRows([a, b, c]: readonly [Vec3, Vec3, Vec3], vector: Vec3): Vec3 {
  return vec3.transformMat3(newVector(), vector, [a[0], b[0], c[0], a[1], b[1], c[1], a[2], b[2], c[2]]) as Vec3;
}

export const inverseOf = (rotation: Quat): Quat => quat.conjugate(newRotation(), rotation) as Quat;

/** The rotation by `second`, and then by `first`. */
export const compose = (first: Quat, second: Quat): Quat => quat.multiply(newRotation(), first, second) as Quat;

/** The rotation a `share` of the way from `from` to `to`. */
export const slerp = (from: Quat, to: Quat, share: number): Quat => quat.slerp(newRotation(), from, to, share) as Quat;

/** Makes up for a quaternion that was logged with few digits. */
export const unitRotation = (rotation: Quat): Quat => quat.normalize(newRotation(), rotation) as Quat;

/** Intrinsic Z-Y-X angles, with roll and yaw within ±π. */
export function eulerAnglesOf([x, y, z, w]: Quat): [rollRad: number, pitchRad: number, yawRad: number] {
  return [
    Math.atan2(2 * (y * z + x * w), 1 - 2 * (x * x + y * y)),
    Math.asin(clamp(2 * (y * w - x * z), -1, 1)),
    Math.atan2(2 * (x * y + z * w), 1 - 2 * (y * y + z * z)),
  ];
}

/** R = Rz(yaw)·Ry(pitch)·Rx(roll), from the body to the world. */
export function quaternionOf(rollRad: number, pitchRad: number, yawRad: number): Quat {
  const cr = Math.cos(rollRad / 2);
  const sr = Math.sin(rollRad / 2);
  const cp = Math.cos(pitchRad / 2);
  const sp = Math.sin(pitchRad / 2);
  const cy = Math.cos(yawRad / 2);
  const sy = Math.sin(yawRad / 2);
  return [
    sr * cp * cy - cr * sp * sy,
    cr * sp * cy + sr * cp * sy,
    cr * cp * sy - sr * sp * cy,
    cr * cp * cy + sr * sp * sy,
  ];
}

/** The body's x, y and z as world vectors: the columns of R. */
export function bodyAxes(orientation: Quat): readonly [forward: Vec3, left: Vec3, up: Vec3] {
  const x = orientation[0];
  const y = orientation[1];
  const z = orientation[2];
  const w = orientation[3];
  // Dividing by the squared norm makes up for a quaternion that was logged with few digits.
  const k = 2 / (x * x + y * y + z * z + w * w);
  return [
    [1 - k * (y * y + z * z), k * (x * y + z * w), k * (x * z - y * w)],
    [k * (x * y - z * w), 1 - k * (x * x + z * z), k * (y * z + x * w)],
    [k * (x * z + y * w), k * (y * z - x * w), 1 - k * (x * x + y * y)],
  ];
}

/** `base` plus a body-frame vector, in the world frame. */
export function addInBody(base: Vec3, axes: readonly [Vec3, Vec3, Vec3], local: Vec3): Vec3 {
  const forward = axes[0];
  const left = axes[1];
  const up = axes[2];
  return [
    base[0] + forward[0] * local[0] + left[0] * local[1] + up[0] * local[2],
    base[1] + forward[1] * local[0] + left[1] * local[1] + up[1] * local[2],
    base[2] + forward[2] * local[0] + left[2] * local[1] + up[2] * local[2],
  ];
}
