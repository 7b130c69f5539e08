// Rotations as unit quaternions. gl-matrix writes into the plain arrays given here, so all of it is in 64 bits.
import { quat, vec3 } from 'gl-matrix';
import { clamp } from './scalar.js';
import type { Quat, Vec3 } from './vector.js';

const newVector = (): [number, number, number] => [0, 0, 0];
const newRotation = (): [number, number, number, number] => [0, 0, 0, 1];

/** From the rotated frame to the fixed one: for an attitude, from the body to the world. */
export const rotate = (rotation: Quat, vector: Vec3): Vec3 => vec3.transformQuat(newVector(), vector, rotation) as Vec3;

/** The rotation by an angle about the world's z axis. */
export const yawRotation = (yawRad: number): Quat => quat.setAxisAngle(newRotation(), [0, 0, 1], yawRad) as Quat;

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
