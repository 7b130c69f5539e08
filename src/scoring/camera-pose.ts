import { cross, type Quat, type Vec3 } from '../core/vector.js';
import { addInBody, bodyAxes } from '../flight/attitude.js';
import type { GimbalState } from '../protocol/percept.js';

/** The state of a body at the moment of a capture. `Odometry` is one. */
export interface BodyState {
  readonly position: Vec3;
  readonly orientation: Quat;
  /** World frame. */
  readonly velocity: Vec3;
  /** Body frame. */
  readonly angularVelocity: Vec3;
}

/** The pose and motion of a camera, all in the world frame. */
export interface CameraPose {
  readonly origin: Vec3;
  readonly forward: Vec3;
  /** Always level, since the gimbal cancels roll. */
  readonly left: Vec3;
  readonly up: Vec3;
  readonly velocity: Vec3;
  readonly spin: Vec3;
}

/** C = Rz(ψ + α)·Ry(β), o = p + R·m, vc = v + R·(w × m) and Ω = (ψ′ + α′)·ẑ + β′·left. */
export function cameraPose(body: BodyState, gimbal: GimbalState, mountM: Vec3): CameraPose {
  const axes = bodyAxes(body.orientation);
  const nose = axes[0];
  const rates = body.angularVelocity;
  // ψ′ = (w_y·sin φ + w_z·cos φ) / cos θ, and the last row of R is (−sin θ, cos θ·sin φ, cos θ·cos φ).
  const yawRate = (rates[1] * axes[1][2] + rates[2] * axes[2][2]) / (nose[0] * nose[0] + nose[1] * nose[1]);
  const headingRad = Math.atan2(nose[1], nose[0]) + gimbal.yawRad;
  const cos = Math.cos(headingRad);
  const sin = Math.sin(headingRad);
  const cosPitch = Math.cos(gimbal.pitchRad);
  const sinPitch = Math.sin(gimbal.pitchRad);
  return {
    origin: addInBody(body.position, axes, mountM),
    forward: [cos * cosPitch, sin * cosPitch, -sinPitch],
    left: [-sin, cos, 0],
    up: [cos * sinPitch, sin * sinPitch, cosPitch],
    velocity: addInBody(body.velocity, axes, cross(rates, mountM)),
    spin: [-sin * gimbal.pitchRateRadPerS, cos * gimbal.pitchRateRadPerS, yawRate + gimbal.yawRateRadPerS],
  };
}
