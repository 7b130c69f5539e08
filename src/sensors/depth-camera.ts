import { radians } from '../core/scalar.js';
import { ticksAtLeast } from '../protocol/constants.js';
import type { Geometry } from '../geometry/geometry.js';
import type { DepthCameraSpec } from '../protocol/depth.js';
import type { CameraSpec } from '../protocol/specs.js';
import type { CameraPose } from '../scoring/capture.js';

/** Rays are cast in square tiles of this side, since neighbors in a fan share their walk through the tree. */
const TILE = 8;
const directions = new Float32Array(3 * TILE * TILE);
const ranges = new Float32Array(TILE * TILE);
const cosines = new Float64Array(TILE * TILE);

export const isDepthDue = ({ intervalS }: DepthCameraSpec, tick: number): boolean =>
  tick % Math.max(1, ticksAtLeast(intervalS)) === 0;

/** A pinhole image with the camera's field of view: one ray through the center of each pixel. */
export function depthImage(
  geometry: Geometry,
  { origin, forward, left, up }: CameraPose,
  camera: CameraSpec,
  { width, height, rangeM }: DepthCameraSpec,
): Float32Array {
  const tanAcross = Math.tan(radians(camera.horizontalFovDeg) / 2);
  const tanUp = Math.tan(radians(camera.verticalFovDeg) / 2);
  const cornerM = rangeM * Math.hypot(1, tanAcross, tanUp);
  const depthsM = new Float32Array(width * height);
  for (let top = 0; top < height; top += TILE) {
    for (let first = 0; first < width; first += TILE) {
      const columns = Math.min(TILE, width - first);
      const count = columns * Math.min(TILE, height - top);
      for (let ray = 0; ray < count; ray++) {
        const y = tanAcross * (1 - (2 * (first + (ray % columns)) + 1) / width);
        const z = tanUp * (1 - (2 * (top + Math.floor(ray / columns)) + 1) / height);
        const cos = (cosines[ray] = 1 / Math.sqrt(1 + y * y + z * z));
        for (let axis = 0; axis < 3; axis++)
          directions[3 * ray + axis] = cos * (forward[axis] + y * left[axis] + z * up[axis]);
      }
      geometry.castFan(origin, directions, count, cornerM, ranges);
      for (let ray = 0; ray < count; ray++) {
        const depthM = ranges[ray] * cosines[ray];
        depthsM[(top + Math.floor(ray / columns)) * width + first + (ray % columns)] =
          depthM <= rangeM ? depthM : Infinity;
      }
    }
  }
  return depthsM;
}
