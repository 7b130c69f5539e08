import type { Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';

/** A direction in the world, as the camera's two angles. */
export interface Bearing {
  readonly azimuthRad: number;
  /** Positive looks down. */
  readonly pitchRad: number;
}

export function bearingOf([x, y, z]: Vec3): Bearing {
  return { azimuthRad: Math.atan2(y, x), pitchRad: Math.atan2(-z, Math.sqrt(x * x + y * y)) };
}

export function cameraBearing({ odometry, gimbal }: Percept): Bearing {
  return { azimuthRad: odometry.yawRad + gimbal.yawRad, pitchRad: gimbal.pitchRad };
}
