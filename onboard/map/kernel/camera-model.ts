import { clamp, cosOf, sinOf, turnOf } from '../../../src/core/kernel/scalar';
import {
  add,
  addScaled,
  cross,
  rotateAboutZ,
  scale,
  subtract,
  vec,
  Vec,
  xOf,
  yOf,
  zero,
  zOf,
} from '../../../src/core/kernel/vector';
import { GimbalState, Odometry } from '../../../src/protocol/kernel/percept';
import { CameraSpec } from '../../../src/protocol/kernel/specs';

/** The share of the frame that a plan counts on. */
export const FRAME_SHARE = 0.97;

/** The camera's position, leaving out the body's tilt, which moves it by centimetres. */
export function cameraPosition(odometry: Odometry, camera: CameraSpec): Vec {
  return add(odometry.position, rotateAboutZ(camera.mountM.rounded, turnOf(odometry.yawRad)));
}

/** A pinhole camera with CARIC's published blur and resolution formulas, by which a drone predicts its own scores. */
export class CameraModel {
  /** The camera's axes in the world. */
  forward: Vec = zero();
  left: Vec = zero();
  up: Vec = zero();
  /** In the camera's frame. */
  velocity: Vec = zero();
  spin: Vec = zero();
  /** The world's axes in the camera's frame. */
  private worldX: Vec = zero();
  private worldY: Vec = zero();
  private worldZ: Vec = zero();
  readonly tanHalfWidth: f64;
  readonly tanHalfHeight: f64;

  /** `frameShare` shrinks the field of view, to allow for error in aim. */
  constructor(
    readonly camera: CameraSpec,
    frameShare: f64,
  ) {
    this.tanHalfWidth = frameShare * camera.tanHalfWidth;
    this.tanHalfHeight = frameShare * camera.tanHalfHeight;
  }

  aim(azimuthRad: f64, pitchRad: f64): void {
    const azimuth = turnOf(azimuthRad);
    const pitch = turnOf(pitchRad);
    const level = vec(cosOf(azimuth), sinOf(azimuth), 0);
    this.forward = addScaled(vec(0, 0, -sinOf(pitch)), level, cosOf(pitch));
    this.left = vec(-sinOf(azimuth), cosOf(azimuth), 0);
    this.up = addScaled(vec(0, 0, cosOf(pitch)), level, sinOf(pitch));
    this.worldX = vec(xOf(this.forward), xOf(this.left), xOf(this.up));
    this.worldY = vec(yOf(this.forward), yOf(this.left), yOf(this.up));
    this.worldZ = vec(zOf(this.forward), 0, zOf(this.up));
  }

  /** Takes the aim and the motion of the real camera. */
  follow(odometry: Odometry, gimbal: GimbalState): void {
    this.aim(odometry.yawRad + gimbal.yawRad, gimbal.pitchRad);
    this.velocity = this.inCamera(odometry.velocity);
    this.spin = addScaled(
      vec(0, gimbal.pitchRateRadPerS, 0),
      this.worldZ,
      odometry.headingRateRadPerS + gimbal.yawRateRadPerS,
    );
  }

  /** The resolution score of a surface at an offset from the camera, with a unit normal; 0 outside the frame. */
  resolution(offset: Vec, normal: Vec): f64 {
    const place = this.inCamera(offset);
    const depth = xOf(place);
    if (i32(abs(yOf(place)) >= depth * this.tanHalfWidth) | i32(abs(zOf(place)) >= depth * this.tanHalfHeight))
      return 0;
    const terms = f32x4.mul(place, this.inCamera(normal));
    const step = clamp(abs(xOf(terms) + yOf(terms)), 0, abs(xOf(terms) + zOf(terms)));
    return clamp((this.camera.sharpDepthM * step) / (depth * depth), 0, 1);
  }

  /** The blur score of a point at an offset in front of the camera, for the motion last given to `follow`. */
  sharpness(offset: Vec): f64 {
    return this.sharpnessAt(this.inCamera(offset));
  }

  /** The same, for a place in the camera's frame. */
  sharpnessAt(place: Vec): f64 {
    const motion = add(this.velocity, cross(this.spin, place));
    const flow = f32x4.abs(subtract(scale(motion, xOf(place)), scale(place, xOf(motion))));
    return clamp(
      (this.camera.blurOnsetRadPerS * xOf(place) * xOf(place)) / clamp(yOf(flow), zOf(flow), Infinity),
      0,
      1,
    );
  }

  private inCamera(world: Vec): Vec {
    return addScaled(addScaled(scale(this.worldX, xOf(world)), this.worldY, yOf(world)), this.worldZ, zOf(world));
  }
}
