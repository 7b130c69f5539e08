import { radians } from '../../../src/core/scalar.js';
import { ZERO } from '../../../src/core/vector.js';
import { sharpDepthM } from '../../../src/protocol/optics.js';
import { checkFlag } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';
import { FAR_M, featureBox, FeatureWriter, headingNames, SPEED_MPS } from '../features.js';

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
export function odometry({ position: located = true }: OdometrySettings): ObservationBuilder<'odometry', Float32Array> {
  checkFlag(located, 'observation: odometry: position');
  return {
    name: 'odometry',
    featureNames: ODOMETRY_NAMES,
    space: () => featureBox(ODOMETRY_SIZE),
    observe({ percept }) {
      const { position, velocity, yawRad, orientation, angularVelocity } = percept.odometry;
      const [x, y, z, w] = orientation;
      const rollRad = Math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y));
      const pitchRad = Math.asin(Math.max(-1, Math.min(1, 2 * (w * y - z * x))));
      return new FeatureWriter(ODOMETRY_SIZE, yawRad)
        .all(located ? position : ZERO, FAR_M)
        .heading(velocity, SPEED_MPS)
        .angle(yawRad)
        .add(rollRad)
        .add(pitchRad)
        .all(angularVelocity, Math.PI).values;
    },
  };
}

/** The settings of the `gimbal` observation. */
export interface GimbalSettings {
  /** Adds a sixth number: the greatest depth that gives a full score, / 10 m. Scenes differ in it. Default false. */
  readonly sharpDepth?: boolean;
}

const GIMBAL_SIZE = 5;
export const DEPTH_UNIT_M = 10;

/** A gimbal may be fixed, with a limit of zero. */
const shareOf = (valueRad: number, limitDeg: number): number => (limitDeg > 0 ? valueRad / radians(limitDeg) : 0);

/** Pitch, yaw and their rates as shares of their limits, and whether the camera fired in this step. */
export function gimbal({ sharpDepth = false }: GimbalSettings): ObservationBuilder<'gimbal', Float32Array> {
  const size = GIMBAL_SIZE + Number(checkFlag(sharpDepth, 'observation: gimbal: sharpDepth'));
  return {
    name: 'gimbal',
    featureNames: ['pitch', 'yaw', 'pitchRate', 'yawRate', 'fired', 'sharpDepth'].slice(0, size),
    space: () => featureBox(size),
    observe({ percept, recent, spec: { camera } }) {
      const writer = new FeatureWriter(size)
        .add(shareOf(percept.gimbal.pitchRad, camera.maxGimbalPitchDeg))
        .add(shareOf(percept.gimbal.yawRad, camera.maxGimbalYawDeg))
        .add(shareOf(percept.gimbal.pitchRateRadPerS, camera.maxGimbalRateDegPerS))
        .add(shareOf(percept.gimbal.yawRateRadPerS, camera.maxGimbalRateDegPerS))
        .flag(recent.some(({ cameraFired }) => cameraFired));
      return (sharpDepth ? writer.add(sharpDepthM(camera) / DEPTH_UNIT_M) : writer).values;
    },
  };
}
