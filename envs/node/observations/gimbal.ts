import { radians } from '../../../src/core/scalar.js';
import type { ObservationBuilder } from '../contracts.js';
import { featureBox, FeatureWriter } from '../features.js';

const SIZE = 5;

/** A gimbal may be fixed, with a limit of zero. */
const shareOf = (valueRad: number, limitDeg: number): number => (limitDeg > 0 ? valueRad / radians(limitDeg) : 0);

/** Pitch, yaw and their rates as shares of their limits, and whether the camera fired in this step. */
export const gimbal = (): ObservationBuilder<'gimbal', Float32Array> => ({
  name: 'gimbal',
  space: () => featureBox(SIZE),
  observe: ({ percept, recent, spec: { camera } }) =>
    new FeatureWriter(SIZE)
      .add(shareOf(percept.gimbal.pitchRad, camera.maxGimbalPitchDeg))
      .add(shareOf(percept.gimbal.yawRad, camera.maxGimbalYawDeg))
      .add(shareOf(percept.gimbal.pitchRateRadPerS, camera.maxGimbalRateDegPerS))
      .add(shareOf(percept.gimbal.yawRateRadPerS, camera.maxGimbalRateDegPerS))
      .flag(recent.some(({ cameraFired }) => cameraFired)).values,
});
