import { checkFlag } from '../../spaces/space.js';
import { featureBox, headingNames } from '../features.js';
import { inKernel, type KernelBuilder } from './in-kernel.js';

/** The settings of the `odometry` observation. */
export interface OdometrySettings {
  /** False leaves the world position at zero. Default true. */
  readonly position?: boolean;
}

const ODOMETRY_NAMES = [
  ...['x', 'y', 'z', ...headingNames('velocity')],
  ...['yawSin', 'yawCos', 'roll', 'pitch', 'bodyRateX', 'bodyRateY', 'bodyRateZ'],
];
const ODOMETRY_SIZE = ODOMETRY_NAMES.length;

/** World position, velocity in the heading frame, yaw, roll, pitch and body rates. */
export function odometry({ position: located = true }: OdometrySettings): KernelBuilder<'odometry', Float32Array> {
  checkFlag(located, 'observation: odometry: position');
  return inKernel({ name: 'odometry', featureNames: ODOMETRY_NAMES, space: () => featureBox(ODOMETRY_SIZE) }, () => ({
    position: located,
  }));
}

/** The settings of the `gimbal` observation. */
export interface GimbalSettings {
  /** Adds a sixth number: the greatest depth that gives a full score, / 10 m. Scenes differ in it. Default false. */
  readonly sharpDepth?: boolean;
}

const GIMBAL_SIZE = 5;

/** Pitch, yaw and their rates as shares of their limits, and whether the camera fired in this step. */
export function gimbal({ sharpDepth = false }: GimbalSettings): KernelBuilder<'gimbal', Float32Array> {
  const size = GIMBAL_SIZE + Number(checkFlag(sharpDepth, 'observation: gimbal: sharpDepth'));
  const featureNames = ['pitch', 'yaw', 'pitchRate', 'yawRate', 'fired', 'sharpDepth'].slice(0, size);
  return inKernel({ name: 'gimbal', featureNames, space: () => featureBox(size) }, () => ({ sharpDepth }));
}
