import { InputError } from '../core/errors.js';

/** A depth sensor in the gimbal's camera, with that camera's field of view. CARIC has none. */
export interface DepthCameraSpec {
  /** In pixels, up to 1,024. */
  readonly width: number;
  /** In pixels, up to 1,024. */
  readonly height: number;
  /** The greatest depth that it measures. */
  readonly rangeM: number;
  /** The time from one image to the next. It is rounded up to whole ticks. */
  readonly intervalS: number;
}

const MAX_SIDE = 1024;

/** `what` names the place in which the user wrote the settings. */
export function checkDepthCamera(spec: DepthCameraSpec, what: string): DepthCameraSpec {
  for (const key of ['width', 'height', 'rangeM', 'intervalS'] as const) {
    const value = spec[key];
    const isSide = key === 'width' || key === 'height';
    if (value > 0 && (isSide ? Number.isInteger(value) && value <= MAX_SIDE : Number.isFinite(value))) continue;
    const wanted = isSide ? `a whole number from 1 to ${MAX_SIDE}` : 'a number above 0';
    throw new InputError(`${what}: ${key} must be ${wanted}, but is ${JSON.stringify(value)}.`);
  }
  const { width, height, rangeM, intervalS } = spec;
  return { width, height, rangeM, intervalS };
}
