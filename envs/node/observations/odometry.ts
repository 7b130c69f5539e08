import { ZERO } from '../../../src/core/vector.js';
import { checkFlag } from '../../spaces/space.js';
import { FAR_M, featureBox, FeatureWriter, SPEED_MPS } from '../features.js';
import type { ObservationBuilder } from '../contracts.js';

export interface OdometrySettings {
  /** False leaves the world position at zero. Default true. */
  readonly position?: boolean;
}

const SIZE = 13;

/** World position, velocity in the heading frame, yaw, roll, pitch and body rates. */
export function odometry({ position: located = true }: OdometrySettings): ObservationBuilder<'odometry', Float32Array> {
  checkFlag(located, 'observation: odometry: position');
  return {
    name: 'odometry',
    space: () => featureBox(SIZE),
    observe({ percept }) {
      const { position, velocity, yawRad, orientation, angularVelocity } = percept.odometry;
      const [x, y, z, w] = orientation;
      const rollRad = Math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y));
      const pitchRad = Math.asin(Math.max(-1, Math.min(1, 2 * (w * y - z * x))));
      return new FeatureWriter(SIZE, yawRad)
        .all(located ? position : ZERO, FAR_M)
        .heading(velocity, SPEED_MPS)
        .angle(yawRad)
        .add(rollRad)
        .add(pitchRad)
        .all(angularVelocity, Math.PI).values;
    },
  };
}
