import type { Quat, Vec3 } from '../core/vector.js';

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
