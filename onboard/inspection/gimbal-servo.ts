import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import { subtract, type Vec3 } from '../../src/core/vector.js';
import type { GimbalCommand } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import { TICK_S, type DroneSpec } from '../../src/protocol/specs.js';
import { bearingOf, cameraPosition, headingRate } from './camera-model.js';

/** The gimbal and yaw commands of one tick. */
export interface Aim {
  readonly gimbal: GimbalCommand;
  readonly yawRad: number;
  /** The camera is within `AIM_TOLERANCE_RAD` of the point and tracks it, so the next image should be sharp. */
  readonly steady: boolean;
}

/** Within this error the camera stops slewing: the frame is wide, and any turn but tracking blurs it. */
export const AIM_TOLERANCE_RAD = 0.13;

/**
 * Points the camera at a world point with the body and the gimbal together: proportional control, plus a feed-forward
 * of the line-of-sight rate that cancels image motion. The body's yaw rate is changed by at most `yawRateStepRadPerS`.
 */
export function aimAt(
  point: Vec3,
  { odometry, gimbal }: Percept,
  { camera, flight }: DroneSpec,
  yawRateStepRadPerS: number,
): Aim {
  const offset = subtract(point, cameraPosition(odometry, camera));
  const [x, y, z] = offset;
  const [vx, vy, vz] = odometry.velocity;
  const level = Math.max(Math.sqrt(x * x + y * y), 0.3 * Math.abs(z), 0.1);
  const trackAzimuth = (y * vx - x * vy) / (level * level);
  const trackPitch = (level * vz - (z * (x * vx + y * vy)) / level) / (level * level + z * z);

  const maxPitch = radians(camera.maxGimbalPitchDeg);
  const bearing = bearingOf(offset);
  const azimuthError = wrapAngle(bearing.azimuthRad - odometry.yawRad - gimbal.yawRad);
  const pitchError = clamp(bearing.pitchRad, -maxPitch, maxPitch) - gimbal.pitchRad;
  const onTarget =
    Math.max(Math.abs(azimuthError) * Math.cos(gimbal.pitchRad), Math.abs(pitchError)) < AIM_TOLERANCE_RAD;
  const correction = onTarget ? 0.5 : 1 / TICK_S;
  const azimuthRate = trackAzimuth + correction * azimuthError;

  // The body turns to bring the gimbal back to its centre, but no faster than the gimbal can make up for.
  const maxRate = radians(camera.maxGimbalRateDegPerS);
  const maxBodyRate = radians(flight.maxYawRateDegPerS);
  const recentring = trackAzimuth + flight.yawGainPerS * (gimbal.yawRad + azimuthError);
  const helping = clamp(recentring, azimuthRate - 0.8 * maxRate, azimuthRate + 0.8 * maxRate);
  // A body whose rate changes slowly must be back at a rate that the gimbal can cancel when the camera is on target.
  const brakingRate = Math.sqrt(
    (yawRateStepRadPerS / TICK_S) * Math.max(Number.MIN_VALUE, Math.abs(azimuthError) - AIM_TOLERANCE_RAD),
  );
  const maxHelp = Math.min(maxBodyRate, 0.8 * maxRate + brakingRate);
  const presentRate = odometry.angularVelocity[2];
  const bodyRate = clamp(
    clamp(helping, -maxHelp, maxHelp),
    presentRate - yawRateStepRadPerS,
    presentRate + yawRateStepRadPerS,
  );
  // The body lags its command. An image depends on its rate at the end of the tick, and a slew on its mean rate.
  const endLag = Math.exp(-TICK_S / flight.yawLagS);
  const lag = onTarget ? endLag : ((1 - endLag) * flight.yawLagS) / TICK_S;
  const expectedBodyRate = lag * headingRate(odometry) + (1 - lag) * 0.95 * bodyRate;
  return {
    gimbal: {
      mode: 'rate',
      yawRateRadPerS: clamp(azimuthRate - expectedBodyRate, -maxRate, maxRate),
      pitchRateRadPerS: clamp(trackPitch + correction * pitchError, -maxRate, maxRate),
    },
    yawRad: wrapAngle(odometry.yawRad + bodyRate / flight.yawGainPerS),
    steady: onTarget,
  };
}
