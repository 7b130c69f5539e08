import type { Vec3 } from '../core/vector.js';

export const GRAVITY_MPS2 = 9.8;
/** Policies, sensors and the radio run once a tick. The controller runs twice. */
export const TICK_S = 0.1;

export type Role = 'explorer' | 'photographer';

export const PROFILES = ['full', 'standard', 'fast'] as const;
/** The density of the LiDAR, and nothing else. */
export type Profile = (typeof PROFILES)[number];

export const PHYSICS = ['ideal', 'gazebo'] as const;
/** `ideal` is CARIC's rules with nothing in their way. `gazebo` adds the rotors, hull and camera ray of the official stack. */
export type Physics = (typeof PHYSICS)[number];

/** What a real flight has and CARIC's has not. Each is off at zero, and is drawn from the mission's seed. */
export interface Disturbances {
  /** From a command to its effect on the flight, the gimbal and the trigger. It is rounded up to 0.05 s. */
  readonly commandLatencyS: number;
  readonly windSpeedMps: number;
  /** Where the wind blows to, anticlockwise from +x. Null draws it from the seed. */
  readonly windTowardsDeg: number | null;
  /** The standard deviation of the gusts along x and y. Along z it is half of this. */
  readonly gustMps: number;
  /** The correlation time of the gusts. */
  readonly gustTimeS: number;
  /** The standard deviations of the odometry's errors, on each axis. */
  readonly positionNoiseM: number;
  readonly velocityNoiseMps: number;
  readonly attitudeNoiseDeg: number;
  /** The correlation time of the odometry's errors. Zero makes them white. */
  readonly odometryNoiseTimeS: number;
  /** The standard deviation of each LiDAR range. */
  readonly lidarRangeNoiseM: number;
}

export interface FlightSpec {
  /** Rotors included. */
  readonly radiusM: number;
  readonly horizontalFrequencyRadPerS: number;
  readonly verticalFrequencyRadPerS: number;
  readonly horizontalDamping: number;
  readonly verticalDamping: number;
  readonly maxTiltDeg: number;
  readonly dragPerS: number;
  readonly maxSpeedMps: number;
  /** Along each world axis. */
  readonly maxHorizontalAccelerationMps2: number;
  readonly minThrustG: number;
  readonly maxThrustG: number;
  readonly yawGainPerS: number;
  readonly maxYawRateDegPerS: number;
  readonly yawLagS: number;
  readonly attitudeFrequencyRadPerS: number;
  readonly attitudeDamping: number;
}

export interface CameraSpec {
  /** Where the gimbal sits in the body frame. */
  readonly mountM: Vec3;
  readonly horizontalFovDeg: number;
  readonly verticalFovDeg: number;
  readonly focalLengthM: number;
  readonly pixelSizeM: number;
  readonly exposureS: number;
  readonly triggerIntervalS: number;
  readonly desiredMmPerPixel: number;
  readonly maxGimbalPitchDeg: number;
  readonly maxGimbalYawDeg: number;
  readonly maxGimbalRateDegPerS: number;
}

export interface LidarSpec {
  readonly beams: number;
  /** The beams span plus and minus this elevation. */
  readonly maxElevationDeg: number;
  /** Of the `full` profile. */
  readonly azimuths: number;
  readonly minRangeM: number;
  readonly maxRangeM: number;
  readonly mountHeightM: number;
  readonly servoAmplitudeDeg: number;
  readonly servoPeriodS: number;
  readonly keyframeIntervalS: number;
  readonly keyframeDistanceM: number;
  readonly keyframeYawDeg: number;
  readonly keyframeVoxelM: number;
}

/** Limits beyond line of sight. CARIC has none. */
export interface RadioSpec {
  readonly rangeM: number | null;
  /** For each sender. */
  readonly bandwidthBytesPerS: number | null;
  readonly delayS: number;
  /** For each message and receiver. */
  readonly lossProbability: number;
}

export interface DroneSpec {
  readonly name: string;
  readonly role: Role;
  /** The body's centre. */
  readonly start: Vec3;
  readonly startYawRad: number;
  readonly antennaOffsetM: number;
  readonly flight: FlightSpec;
  readonly camera: CameraSpec;
  /** Null for a photographer. */
  readonly lidar: LidarSpec | null;
}

export interface StationSpec {
  readonly name: string;
  /** Where it rests. */
  readonly position: Vec3;
  readonly antennaOffsetM: number;
}
