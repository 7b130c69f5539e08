import { copyWith } from '../core/record.js';
import type { Vec3 } from '../core/vector.js';
import type {
  CameraSpec,
  ChannelSpec,
  Disturbances,
  DroneSpec,
  FlightSpec,
  LidarSpec,
  RadioSpec,
  Role,
} from './specs.js';

const EXPLORER_FLIGHT: FlightSpec = {
  radiusM: 0.63,
  horizontalFrequencyRadPerS: 2,
  verticalFrequencyRadPerS: 4,
  horizontalDamping: 1,
  verticalDamping: 1.1,
  maxTiltDeg: 45,
  dragPerS: 0.066,
  maxSpeedMps: 5,
  maxHorizontalAccelerationMps2: 10,
  minThrustG: 0.3,
  maxThrustG: 2,
  yawGainPerS: 2,
  maxYawRateDegPerS: 90,
  yawLagS: 0.05,
  attitudeFrequencyRadPerS: 14,
  attitudeDamping: 0.88,
};

export const DEFAULT_FLIGHT: Readonly<Record<Role, FlightSpec>> = {
  explorer: EXPLORER_FLIGHT,
  photographer: {
    ...EXPLORER_FLIGHT,
    radiusM: 0.315,
    horizontalFrequencyRadPerS: 2.5,
    maxTiltDeg: 55,
    dragPerS: 0.098,
    maxSpeedMps: 8,
  },
};

export const DEFAULT_CAMERA: CameraSpec = {
  mountM: [0.2, 0, -0.3],
  horizontalFovDeg: 80,
  verticalFovDeg: 60,
  focalLengthM: 0.016,
  pixelSizeM: 4.35e-6,
  exposureS: 0.001,
  triggerIntervalS: 0.1,
  desiredMmPerPixel: 2,
  maxGimbalPitchDeg: 80,
  maxGimbalYawDeg: 90,
  maxGimbalRateDegPerS: 60,
};

export const DEFAULT_LIDAR: LidarSpec = {
  beams: 16,
  maxElevationDeg: 15,
  azimuths: 440,
  minRangeM: 0.9,
  maxRangeM: 50,
  mountHeightM: 0.164,
  servoAmplitudeDeg: 90,
  servoPeriodS: 8,
  keyframeIntervalS: 1,
  keyframeDistanceM: 2,
  keyframeYawDeg: 10,
  keyframeVoxelM: 0.5,
};

export const DEFAULT_RADIO: RadioSpec = { rangeM: null, bandwidthBytesPerS: null, delayS: 0, lossProbability: 0 };

export const OPEN_CHANNEL: ChannelSpec = { enabled: true, bandwidthBytesPerS: null, delayS: 0, lossProbability: 0 };

export const NO_DISTURBANCES: Disturbances = {
  commandLatencyS: 0,
  windSpeedMps: 0,
  windTowardsDeg: null,
  gustMps: 0,
  gustTimeS: 2,
  positionNoiseM: 0,
  velocityNoiseMps: 0,
  attitudeNoiseDeg: 0,
  odometryNoiseTimeS: 1,
  lidarRangeNoiseM: 0,
};

export const DEFAULT_ANTENNA_OFFSET_M = { explorer: 0.2, photographer: 0.1, station: 0.1 } as const;

/** How far above the surface under it the station rests. */
export const STATION_HEIGHT_M = 0.08;

/** A drone of CARIC's standard make. */
export function defaultDrone(name: string, role: Role, start: Vec3, camera: Partial<CameraSpec> = {}): DroneSpec {
  return {
    name,
    role,
    start,
    startYawRad: 0,
    antennaOffsetM: DEFAULT_ANTENNA_OFFSET_M[role],
    flight: DEFAULT_FLIGHT[role],
    camera: copyWith(DEFAULT_CAMERA, camera),
    lidar: role === 'explorer' ? DEFAULT_LIDAR : null,
  };
}
