import { rotateAboutZ } from '../../src/core/rotation.js';
import { radians } from '../../src/core/scalar.js';
import { add, type Vec3 } from '../../src/core/vector.js';
import { hullBlocks, type HullSpec } from '../../src/protocol/hexarotor.js';
import { blurOnsetRadPerS, sharpDepthM } from '../../src/protocol/optics.js';
import type { Odometry, Percept } from '../../src/protocol/percept.js';
import type { CameraSpec } from '../../src/protocol/specs.js';

/** The camera's position, leaving out the body's tilt, which moves it by centimetres. */
export function cameraPosition({ position, yawRad }: Odometry, { mountM }: CameraSpec): Vec3 {
  return add(position, rotateAboutZ(mountM, yawRad));
}

/** The rate of the body's heading, from its body rates. */
export function headingRate({ orientation: [x, y, z, w], angularVelocity }: Odometry): number {
  const upY = 2 * (y * z + w * x);
  const upZ = 1 - 2 * (x * x + y * y);
  return (angularVelocity[1] * upY + angularVelocity[2] * upZ) / (upY * upY + upZ * upZ);
}

/** The azimuths from the nose at which the hull is tested for blocking the view. */
const VIEW_AZIMUTHS_RAD = [-40, -20, 0, 20, 40].map(radians);

/** The sine of the elevation from which on a level drone's own hull hides most of what lies ahead. */
export function maxViewSineOf(hull: HullSpec, { mountM }: CameraSpec): number {
  for (let elevationDeg = 0; elevationDeg < 90; elevationDeg++) {
    const [level, rise] = [Math.cos(radians(elevationDeg)), Math.sin(radians(elevationDeg))];
    const blocked = VIEW_AZIMUTHS_RAD.filter((azimuthRad) =>
      hullBlocks(hull, mountM, [level * Math.cos(azimuthRad), level * Math.sin(azimuthRad), rise], Infinity),
    );
    if (2 * blocked.length > VIEW_AZIMUTHS_RAD.length) return rise;
  }
  return Infinity;
}

/** A pinhole camera with CARIC's published blur and resolution formulas, by which a drone predicts its own scores. */
export class CameraModel {
  readonly sharpDepthM: number;
  readonly tanHalfWidth: number;
  readonly tanHalfHeight: number;
  private readonly blurOnsetRadPerS: number;
  private cosAzimuth = 1;
  private sinAzimuth = 0;
  private cosPitch = 1;
  private sinPitch = 0;
  /** In the camera's frame. */
  private velocity: Vec3 = [0, 0, 0];
  private spin: Vec3 = [0, 0, 0];

  /** `frameShare` shrinks the field of view, to allow for error in aim. */
  constructor(camera: CameraSpec, frameShare = 1) {
    this.sharpDepthM = sharpDepthM(camera);
    this.tanHalfWidth = frameShare * Math.tan(radians(camera.horizontalFovDeg) / 2);
    this.tanHalfHeight = frameShare * Math.tan(radians(camera.verticalFovDeg) / 2);
    this.blurOnsetRadPerS = blurOnsetRadPerS(camera);
  }

  aim(azimuthRad: number, pitchRad: number): void {
    this.cosAzimuth = Math.cos(azimuthRad);
    this.sinAzimuth = Math.sin(azimuthRad);
    this.cosPitch = Math.cos(pitchRad);
    this.sinPitch = Math.sin(pitchRad);
  }

  /** Takes the aim and the motion of the real camera. */
  follow({ odometry, gimbal }: Percept): void {
    this.aim(odometry.yawRad + gimbal.yawRad, gimbal.pitchRad);
    const { cosAzimuth, sinAzimuth, cosPitch, sinPitch } = this;
    const [x, y, z] = odometry.velocity;
    const ahead = cosAzimuth * x + sinAzimuth * y;
    this.velocity = [cosPitch * ahead - sinPitch * z, cosAzimuth * y - sinAzimuth * x, sinPitch * ahead + cosPitch * z];
    const turn = headingRate(odometry) + gimbal.yawRateRadPerS;
    this.spin = [-sinPitch * turn, gimbal.pitchRateRadPerS, cosPitch * turn];
  }

  /** The world direction of the image point (left, up) at unit depth. */
  rayThrough(left: number, up: number): Vec3 {
    const ahead = this.cosPitch + this.sinPitch * up;
    return [
      this.cosAzimuth * ahead - this.sinAzimuth * left,
      this.sinAzimuth * ahead + this.cosAzimuth * left,
      this.cosPitch * up - this.sinPitch,
    ];
  }

  /** The resolution score of a surface at an offset from the camera, with a unit normal; 0 outside the frame. */
  resolution(dx: number, dy: number, dz: number, nx: number, ny: number, nz: number): number {
    const { cosAzimuth, sinAzimuth, cosPitch, sinPitch } = this;
    const ahead = cosAzimuth * dx + sinAzimuth * dy;
    const x = cosPitch * ahead - sinPitch * dz;
    const y = cosAzimuth * dy - sinAzimuth * dx;
    const z = sinPitch * ahead + cosPitch * dz;
    if (+(Math.abs(y) >= x * this.tanHalfWidth) | +(Math.abs(z) >= x * this.tanHalfHeight)) return 0;
    const normalAhead = cosAzimuth * nx + sinAzimuth * ny;
    const facing = (cosPitch * normalAhead - sinPitch * nz) * x;
    const across = Math.abs(facing + (cosAzimuth * ny - sinAzimuth * nx) * y);
    const along = Math.abs(facing + (sinPitch * normalAhead + cosPitch * nz) * z);
    return Math.min(1, (this.sharpDepthM * Math.min(across, along)) / (x * x));
  }

  /** The blur score of a point at an offset in front of the camera, for the motion last given to `follow`. */
  sharpness(dx: number, dy: number, dz: number): number {
    const { cosAzimuth, sinAzimuth, cosPitch, sinPitch, velocity, spin } = this;
    const ahead = cosAzimuth * dx + sinAzimuth * dy;
    const x = cosPitch * ahead - sinPitch * dz;
    const y = cosAzimuth * dy - sinAzimuth * dx;
    const z = sinPitch * ahead + cosPitch * dz;
    const vx = velocity[0] + spin[1] * z - spin[2] * y;
    const vy = velocity[1] + spin[2] * x - spin[0] * z;
    const vz = velocity[2] + spin[0] * y - spin[1] * x;
    const flow = Math.max(Math.abs(vy * x - y * vx), Math.abs(vz * x - z * vx)) / (x * x);
    return Math.min(1, this.blurOnsetRadPerS / flow);
  }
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

export function cameraBearing({ odometry, gimbal }: Percept): Bearing {
  return { azimuthRad: odometry.yawRad + gimbal.yawRad, pitchRad: gimbal.pitchRad };
}
