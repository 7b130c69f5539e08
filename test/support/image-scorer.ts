import { addInBody, bodyAxes } from '../../src/core/rotation.js';
import { radians } from '../../src/core/scalar.js';
import { cross, type Vec3, type Quat } from '../../src/core/vector.js';
import { captureRangeM, focalLengthPx, sharpDepthM, type Optics } from '../../src/protocol/optics.js';
import { MIN_SCORE } from '../../src/protocol/constants.js';
import type { GimbalState } from '../../src/protocol/percept.js';

/** Resolution is measured between two places this far to either side of the point. */
const HALF_STEP_M = 0.0005;

/** The optics of one capture: all of a point's score but its line of sight. */
export class ImageScorer {
  readonly rangeM: number;
  readonly tanHalfWidth: number;
  readonly tanHalfHeight: number;
  readonly sharpDepthM: number;
  readonly focalPx: number;
  /** How far the camera turns and shifts during the exposure, in its own frame. */
  readonly turnRad: Vec3;
  readonly shiftM: Vec3;
  /** Of the point that `score` last detected. */
  blurQuality = NaN;

  constructor(
    camera: Optics,
    readonly view: CameraPose,
  ) {
    this.rangeM = captureRangeM(camera);
    this.tanHalfWidth = Math.tan(radians(camera.horizontalFovDeg) / 2);
    this.tanHalfHeight = Math.tan(radians(camera.verticalFovDeg) / 2);
    this.sharpDepthM = sharpDepthM(camera);
    this.focalPx = focalLengthPx(camera);
    this.turnRad = this.inCamera(view.spin, camera.exposureS);
    this.shiftM = this.inCamera(view.velocity, camera.exposureS);
  }

  /** The score of a point of flat x, y, z lists if nothing hides it, or zero if it is not detected. */
  score(positions: Float32Array, normals: Float32Array, point: number): number {
    const { origin, forward, left, up } = this.view;
    const wx = positions[3 * point] - origin[0];
    const wy = positions[3 * point + 1] - origin[1];
    const wz = positions[3 * point + 2] - origin[2];
    const x = along(forward, wx, wy, wz);
    const y = along(left, wx, wy, wz);
    const z = along(up, wx, wy, wz);
    if (x <= 0 || Math.abs(y) > x * this.tanHalfWidth || Math.abs(z) > x * this.tanHalfHeight) return 0;
    if (wx * wx + wy * wy + wz * wz > this.rangeM * this.rangeM) return 0;

    const nx = normals[3 * point];
    const ny = normals[3 * point + 1];
    const nz = normals[3 * point + 2];
    const k = HALF_STEP_M / Math.sqrt(nx * nx + ny * ny + nz * nz);
    const normalDepth = k * along(forward, nx, ny, nz);
    const step = Math.min(
      imageStep(x, y, normalDepth, k * along(left, nx, ny, nz)),
      imageStep(x, z, normalDepth, k * along(up, nx, ny, nz)),
    );
    // r·f/c, with r in millimetres, is the sharp depth over the length of the whole step.
    const resolutionQuality = Math.min(1, (this.sharpDepthM / (2 * HALF_STEP_M)) * step);
    this.blurQuality = Math.min(1, 1 / (this.focalPx * this.imageSmear(x, y, z)));
    const quality = this.blurQuality * resolutionQuality;
    // A zero normal gives NaN, which fails this test too.
    return quality >= MIN_SCORE ? Math.fround(quality) : 0;
  }

  /** How far a point moves on the image plane at unit depth during the exposure, along the worse axis. */
  private imageSmear(x: number, y: number, z: number): number {
    const { turnRad: turn, shiftM: shift } = this;
    const dx = turn[1] * z - turn[2] * y + shift[0];
    const dy = turn[2] * x - turn[0] * z + shift[1];
    const dz = turn[0] * y - turn[1] * x + shift[2];
    return Math.max(Math.abs(x * dy - y * dx), Math.abs(x * dz - z * dx)) / Math.abs(x * (x - dx));
  }

  private inCamera(world: Vec3, factor: number): Vec3 {
    const { forward, left, up } = this.view;
    const x = factor * world[0];
    const y = factor * world[1];
    const z = factor * world[2];
    return [along(forward, x, y, z), along(left, x, y, z), along(up, x, y, z)];
  }
}

const along = (axis: Vec3, x: number, y: number, z: number): number => axis[0] * x + axis[1] * y + axis[2] * z;

/**
 * How far side / depth changes between the ends of ±(−normalSide, normalDepth), a tangent of the surface. As in the
 * official scorer, it is not normalised within its plane.
 */
function imageStep(depth: number, side: number, normalDepth: number, normalSide: number): number {
  return Math.abs((2 * (depth * normalDepth + side * normalSide)) / (depth * depth - normalSide * normalSide));
}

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
