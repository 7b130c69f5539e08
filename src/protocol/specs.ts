import type { Vec3 } from '../core/vector.js';

export { GRAVITY_MPS2, TICK_S } from './constants.js';

/** An `explorer` has a LiDAR and a camera. A `photographer` is smaller, and has only a camera. */
export type Role = 'explorer' | 'photographer';

/** The LiDAR profiles, densest first. */
export const PROFILES = ['full', 'standard', 'fast'] as const;
/** The density of the LiDAR, and nothing else. */
export type Profile = (typeof PROFILES)[number];

/** The names of the physics models. */
export const PHYSICS = ['ideal', 'gazebo'] as const;
/** `ideal` is CARIC's rules with nothing in their way. `gazebo` adds the official rotors, hull, camera ray and LiDAR shadow. */
export type Physics = (typeof PHYSICS)[number];

/** What a real flight has and CARIC's has not. Each is off at zero, and is drawn from the mission's seed. */
export interface Disturbances {
  /** From a command to its effect on the flight, the gimbal and the trigger. It is rounded up to 0.05 s. */
  readonly commandLatencyS: number;
  /** The mean horizontal wind, which the whole fleet shares. */
  readonly windSpeedMps: number;
  /** Where the wind blows to, anticlockwise from +x. Null draws it from the seed. */
  readonly windTowardsDeg: number | null;
  /** The standard deviation of the gusts along x and y. Along z it is half of this. */
  readonly gustMps: number;
  /** The correlation time of the gusts. */
  readonly gustTimeS: number;
  /** The standard deviation of the odometry's position error, on each axis. */
  readonly positionNoiseM: number;
  /** The standard deviation of the odometry's velocity error, on each axis. */
  readonly velocityNoiseMps: number;
  /** The standard deviation of the odometry's attitude error, about each axis. */
  readonly attitudeNoiseDeg: number;
  /** The correlation time of the odometry's errors. Zero makes them white. */
  readonly odometryNoiseTimeS: number;
  /** The standard deviation of each LiDAR range. */
  readonly lidarRangeNoiseM: number;
}

/** A drone's size, limits and controller gains. */
export interface FlightSpec {
  /** Of the bounding sphere, rotors included. */
  readonly radiusM: number;
  /** The natural frequency of the position loop along x and y. */
  readonly horizontalFrequencyRadPerS: number;
  /** The natural frequency of the position loop along z. */
  readonly verticalFrequencyRadPerS: number;
  /** The damping ratio of the position loop along x and y. */
  readonly horizontalDamping: number;
  /** The damping ratio of the position loop along z. */
  readonly verticalDamping: number;
  /** The limit on the commanded roll and pitch. */
  readonly maxTiltDeg: number;
  /** Linear drag: the deceleration for each m/s of airspeed. */
  readonly dragPerS: number;
  /** The top speed under `ideal` physics, which rejects a faster velocity command. */
  readonly maxSpeedMps: number;
  /** Along each world axis. */
  readonly maxHorizontalAccelerationMps2: number;
  /** The least vertical thrust, as a multiple of the weight. */
  readonly minThrustG: number;
  /** The greatest vertical thrust, as a multiple of the weight. */
  readonly maxThrustG: number;
  /** The commanded yaw rate for each radian of yaw error. */
  readonly yawGainPerS: number;
  /** The limit on the commanded yaw rate. */
  readonly maxYawRateDegPerS: number;
  /** The time constant with which the yaw rate follows its command under `ideal` physics. */
  readonly yawLagS: number;
  /** The natural frequency of roll and pitch under `ideal` physics. */
  readonly attitudeFrequencyRadPerS: number;
  /** The damping ratio of roll and pitch under `ideal` physics. */
  readonly attitudeDamping: number;
}

/** A pinhole camera on a pitch and yaw gimbal. */
export interface CameraSpec {
  /** Where the gimbal sits in the body frame. */
  readonly mountM: Vec3;
  /** The full width of the field of view. */
  readonly horizontalFovDeg: number;
  /** The full height of the field of view. */
  readonly verticalFovDeg: number;
  /** With `pixelSizeM`, it gives the focal length in pixels, on which blur and resolution depend. */
  readonly focalLengthM: number;
  /** The side of a pixel on the sensor. */
  readonly pixelSizeM: number;
  /** The time over which motion blurs an image. */
  readonly exposureS: number;
  /** The least time between two images. */
  readonly triggerIntervalS: number;
  /** The resolution on a surface that earns the full resolution quality. */
  readonly desiredMmPerPixel: number;
  /** The gimbal's travel up and down from the horizontal. */
  readonly maxGimbalPitchDeg: number;
  /** The gimbal's travel to either side of the body's heading. */
  readonly maxGimbalYawDeg: number;
  /** The fastest turn of each gimbal axis. */
  readonly maxGimbalRateDegPerS: number;
}

/** A spinning LiDAR on a servo that rolls it from side to side. */
export interface LidarSpec {
  /** The number of rays in a column. */
  readonly beams: number;
  /** The beams span plus and minus this elevation. */
  readonly maxElevationDeg: number;
  /** The number of columns in a turn, under the `full` profile. */
  readonly azimuths: number;
  /** A nearer surface reads as a range of 0. */
  readonly minRangeM: number;
  /** A farther surface reads as Infinity. */
  readonly maxRangeM: number;
  /** Of the sensor above the body's centre. */
  readonly mountHeightM: number;
  /** The servo's roll to either side. */
  readonly servoAmplitudeDeg: number;
  /** The period of the servo's triangle wave. */
  readonly servoPeriodS: number;
  /** Two keyframes are more than this far apart in time. */
  readonly keyframeIntervalS: number;
  /** A position this far from every earlier keyframe makes a new one. */
  readonly keyframeDistanceM: number;
  /** So does a heading that differs by this much from those of the nearest keyframes. */
  readonly keyframeYawDeg: number;
  /** A keyframe keeps one return in each voxel of this size. */
  readonly keyframeVoxelM: number;
}

/** Limits on one kind of radio traffic. They come on top of those of the whole link. */
export interface ChannelSpec {
  /** False sends none of it. */
  readonly enabled: boolean;
  /** For each sender. Null is no limit. */
  readonly bandwidthBytesPerS: number | null;
  /** Added to the link's own delay. */
  readonly delayS: number;
  /** For each message and receiver. */
  readonly lossProbability: number;
}

/** The kinds of traffic, each of which can have limits of its own. */
export const CHANNELS = ['messages', 'gossip', 'keyframes'] as const;

/** Limits beyond line of sight. CARIC has none. */
export interface RadioSpec {
  /** The longest link. Null is no limit. */
  readonly rangeM: number | null;
  /** For each sender. Null is no limit. */
  readonly bandwidthBytesPerS: number | null;
  /** Added to each transmission, and rounded up to whole ticks. */
  readonly delayS: number;
  /** For each message and receiver. */
  readonly lossProbability: number;
  /** Further limits on what policies and agents send themselves. */
  readonly messages?: Partial<ChannelSpec>;
  /** Further limits on the gossip by which drones share their maps. */
  readonly gossip?: Partial<ChannelSpec>;
  /** Further limits on the explorers' LiDAR keyframes. */
  readonly keyframes?: Partial<ChannelSpec>;
}

/** One drone of a fleet: its start, airframe and sensors. */
export interface DroneSpec {
  /** Unique among the nodes. It is also the agent's name in the environment. */
  readonly name: string;
  /** Explorer or photographer. */
  readonly role: Role;
  /** The body's centre. */
  readonly start: Vec3;
  /** The heading at the start, anticlockwise from +x. */
  readonly startYawRad: number;
  /** From the centre to each of the six points between which line of sight is tested. */
  readonly antennaOffsetM: number;
  /** Its size, limits and controller gains. */
  readonly flight: FlightSpec;
  /** Its camera and gimbal. */
  readonly camera: CameraSpec;
  /** Null for a photographer. */
  readonly lidar: LidarSpec | null;
}

/** The ground control station, to which scores are delivered. */
export interface StationSpec {
  /** Unique among the nodes. */
  readonly name: string;
  /** Where it rests. */
  readonly position: Vec3;
  /** From the centre to each of the six points between which line of sight is tested. */
  readonly antennaOffsetM: number;
}
