import { radians } from '../../../src/core/scalar.js';
import { sharpDepthM } from '../../../src/protocol/optics.js';
import { checkFlag } from '../../spaces/space.js';
import type { ObservationBuilder } from '../contracts.js';
import { featureBox, FeatureWriter } from '../features.js';

export interface GimbalSettings {
  /** Adds a sixth number: the greatest depth that gives a full score, / 10 m. Scenes differ in it. Default false. */
  readonly sharpDepth?: boolean;
}

const SIZE = 5;
export const DEPTH_UNIT_M = 10;

/** A gimbal may be fixed, with a limit of zero. */
const shareOf = (valueRad: number, limitDeg: number): number => (limitDeg > 0 ? valueRad / radians(limitDeg) : 0);

/** Pitch, yaw and their rates as shares of their limits, and whether the camera fired in this step. */
export function gimbal({ sharpDepth = false }: GimbalSettings): ObservationBuilder<'gimbal', Float32Array> {
  const size = SIZE + Number(checkFlag(sharpDepth, 'observation: gimbal: sharpDepth'));
  return {
    name: 'gimbal',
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
