import { clamp, radians } from '../../src/core/scalar.js';
import type { Vec3 } from '../../src/core/vector.js';
import { bearingOf } from '../../onboard/inspection/bearing.js';
import type { CameraSpec } from '../../src/protocol/specs.js';
import type { Pointing } from './baseline-drone.js';

/** A unit direction this steep is seen from any heading. */
const STEEP = 0.95;

/** The heading from which a unit direction is seen. For one that is nearly vertical, the present heading does. */
export function headingFor(direction: Vec3, presentRad: number): number {
  return Math.abs(direction[2]) > STEEP ? presentRad : bearingOf(direction).azimuthRad;
}

/** The gimbal's pitch along a direction, as far as it goes. */
export function pitchFor(direction: Vec3, camera: CameraSpec): number {
  const maxRad = radians(camera.maxGimbalPitchDeg);
  return clamp(bearingOf(direction).pitchRad, -maxRad, maxRad);
}

/** The gimbal only pitches, and the body does the yawing. */
export function bodyPointing(yawRad: number, pitchRad: number): Pointing {
  return { yawRad, gimbal: { mode: 'angle', pitchRad, yawRad: 0 } };
}
