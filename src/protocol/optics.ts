import { radians } from '../core/scalar.js';
import type { CameraSpec } from './specs.js';

/** The part of a camera that decides the score of an image. */
export type Optics = Pick<
  CameraSpec,
  'horizontalFovDeg' | 'verticalFovDeg' | 'focalLengthM' | 'pixelSizeM' | 'desiredMmPerPixel' | 'exposureS'
>;

export function focalLengthPx(camera: Optics): number {
  return camera.focalLengthM / camera.pixelSizeM;
}

/** The greatest depth at which a surface seen square-on has the desired resolution. */
export function sharpDepthM(camera: Optics): number {
  return 0.001 * camera.desiredMmPerPixel * focalLengthPx(camera);
}

/** The image motion that smears one pixel during an exposure. */
export function blurOnsetRadPerS(camera: Optics): number {
  return 1 / (focalLengthPx(camera) * camera.exposureS);
}

/** No point is detected beyond this distance. */
export function captureRangeM(camera: Optics): number {
  const across = 1 / Math.cos(radians(camera.horizontalFovDeg) / 2);
  const up = Math.tan(radians(camera.verticalFovDeg) / 2);
  return 5 + sharpDepthM(camera) * Math.sqrt(across * across + up * up);
}
