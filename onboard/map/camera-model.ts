import { rotateAboutZ } from '../../src/core/rotation.js';
import { add, type Vec3 } from '../../src/core/vector.js';
import type { Odometry, Percept } from '../../src/protocol/percept.js';
import type { CameraSpec } from '../../src/protocol/specs.js';

/** The camera's position, leaving out the body's tilt, which moves it by centimetres. */
export function cameraPosition({ position, yawRad }: Odometry, { mountM }: CameraSpec): Vec3 {
  return add(position, rotateAboutZ(mountM, yawRad));
}

/** A direction in the world, as the camera's two angles. */
export interface Bearing {
  readonly azimuthRad: number;
  /** Positive looks down. */
  readonly pitchRad: number;
}

export function bearingOf([x, y, z]: Vec3): Bearing {
  return { azimuthRad: Math.atan2(y, x), pitchRad: Math.atan2(-z, Math.sqrt(x * x + y * y)) };
}

export function cameraBearing({ odometry, gimbal }: Pick<Percept, 'odometry' | 'gimbal'>): Bearing {
  return { azimuthRad: odometry.yawRad + gimbal.yawRad, pitchRad: gimbal.pitchRad };
}

/** The world direction of the image point (left, up) at unit depth. */
export function rayThrough({ azimuthRad, pitchRad }: Bearing, left: number, up: number): Vec3 {
  const [cos, sin] = [Math.cos(pitchRad), Math.sin(pitchRad)];
  return rotateAboutZ([cos + sin * up, left, cos * up - sin], azimuthRad);
}
