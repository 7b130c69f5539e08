import { z } from 'zod';
import { DEFAULT_RULES } from '../../src/mission/rules.js';
import type { Rules } from '../../src/mission/scene.js';
import {
  DEFAULT_CAMERA,
  DEFAULT_FLIGHT,
  DEFAULT_LIDAR,
  DEFAULT_RADIO,
  NO_DISTURBANCES,
  OPEN_CHANNEL,
} from '../../src/protocol/defaults.js';
import {
  PHYSICS,
  TICK_S,
  type CameraSpec,
  type ChannelSpec,
  type Disturbances,
  type FlightSpec,
  type LidarSpec,
  type RadioSpec,
} from '../../src/protocol/specs.js';

type SchemaFields<Spec> = { readonly [Key in keyof Spec]-?: z.ZodType };

const upTo = (max: number): z.ZodNumber => z.number().positive().max(max);
const within = (min: number, max: number): z.ZodNumber => z.number().min(min).max(max);

export const triple = (item: z.ZodNumber): z.ZodTuple<[z.ZodNumber, z.ZodNumber, z.ZodNumber], null> =>
  z.tuple([item, item, item]);

/**
 * Every key is optional, and an absent one stays absent, so that settings can be laid over one another. The default is
 * only published: `defaults` holds one set for each role where the roles differ.
 */
function settings<Fields extends z.ZodRawShape>(
  id: string,
  fields: Fields,
  defaults: Record<string, object>,
): z.ZodObject<{ -readonly [Key in keyof Fields]: z.ZodOptional<Fields[Key]> }, z.core.$strict> {
  const documented = Object.entries(fields).map(([key, field]) => {
    const values = Object.entries(defaults).map(([role, set]) => [role, (set as Record<string, unknown>)[key]]);
    const shared = values.every(([, value]) => value === values[0][1]);
    const note = `Default: ${values.map(([role, value]) => `${role} ${value}`).join(', ')}.`;
    const description = [(field as z.ZodType).description, shared ? undefined : note].filter(Boolean).join(' ');
    return [
      key,
      (field as z.ZodType).meta({ ...(description && { description }), ...(shared && { default: values[0][1] }) }),
    ];
  });
  return z
    .strictObject(Object.fromEntries(documented) as Fields)
    .partial()
    .meta({ id });
}

export const flightSchema = settings(
  'flight',
  {
    radiusM: within(0.01, 5).describe('Of the collision sphere, rotors included.'),
    horizontalFrequencyRadPerS: upTo(10).describe('Natural frequency of the horizontal position loop.'),
    verticalFrequencyRadPerS: upTo(10).describe('Natural frequency of the vertical position loop.'),
    horizontalDamping: upTo(5).describe('Damping ratio of the horizontal position loop.'),
    verticalDamping: upTo(5).describe('Damping ratio of the vertical position loop.'),
    maxTiltDeg: upTo(80).describe('Largest roll or pitch.'),
    dragPerS: within(0, 5).describe('Linear drag.'),
    maxSpeedMps: upTo(100).describe('Top speed.'),
    maxHorizontalAccelerationMps2: upTo(100).describe('Along each world axis.'),
    minThrustG: z.number().min(0).lt(1).describe('Least vertical thrust.'),
    maxThrustG: z.number().gt(1).max(10).describe('Greatest vertical thrust.'),
    yawGainPerS: upTo(20).describe('Yaw rate for each unit of yaw error.'),
    maxYawRateDegPerS: upTo(1000).describe('Fastest turn.'),
    yawLagS: upTo(5).describe('Time constant of the yaw rate.'),
    attitudeFrequencyRadPerS: upTo(50).describe('Natural frequency with which roll and pitch follow their targets.'),
    attitudeDamping: upTo(2).describe('Damping ratio of roll and pitch.'),
  } satisfies SchemaFields<FlightSpec>,
  DEFAULT_FLIGHT,
);

export const cameraSchema = settings(
  'camera',
  {
    mountM: triple(within(-5, 5)).describe('Where the gimbal sits in the body frame: forward, left, up.'),
    horizontalFovDeg: within(2, 170).describe('Full horizontal field of view.'),
    verticalFovDeg: within(2, 170).describe('Full vertical field of view.'),
    focalLengthM: upTo(1).describe('In metres: 16 mm is 0.016.'),
    pixelSizeM: within(1e-7, 1e-3).describe('Width of one pixel on the sensor, in metres.'),
    exposureS: within(0, 1).describe('Exposure time, which sets motion blur.'),
    triggerIntervalS: within(TICK_S, 3600).describe('Least time between two captures.'),
    desiredMmPerPixel: upTo(100).describe('The resolution that earns a full score.'),
    maxGimbalPitchDeg: within(0, 90).describe('Up and down.'),
    maxGimbalYawDeg: within(0, 180).describe('To each side.'),
    maxGimbalRateDegPerS: upTo(3600).describe('For each gimbal axis.'),
  } satisfies SchemaFields<CameraSpec>,
  { all: DEFAULT_CAMERA },
);

export const lidarSchema = settings(
  'lidar',
  {
    beams: z.int().min(1).max(128).describe('Evenly spread in elevation.'),
    maxElevationDeg: within(0, 90).describe('The beams span plus and minus this elevation.'),
    azimuths: z.int().min(1).max(4096).describe('In one scan of the full profile.'),
    minRangeM: within(0, 100).describe('Nearer hits give no point.'),
    maxRangeM: upTo(1000).describe('Further hits give no point.'),
    mountHeightM: within(-5, 5).describe("Above the body's centre."),
    servoAmplitudeDeg: within(0, 180).describe("The servo rolls this far each way about the body's x axis."),
    servoPeriodS: upTo(3600).describe('Of the triangle wave.'),
    keyframeIntervalS: within(0, 3600).describe('Least time between two keyframes.'),
    keyframeDistanceM: within(0, 1000).describe('A keyframe is made this far from the nearest one.'),
    keyframeYawDeg: within(0, 180).describe('Or at this difference in yaw from each of the nearest five.'),
    keyframeVoxelM: within(0.01, 10).describe('A keyframe is thinned to this spacing.'),
  } satisfies SchemaFields<LidarSpec>,
  { all: DEFAULT_LIDAR },
);

export const channelSchema = settings(
  'channel',
  {
    enabled: z.boolean().describe('False sends none of this traffic.'),
    bandwidthBytesPerS: z.number().positive().nullable().describe('For each sender. Null for no limit.'),
    delayS: within(0, 60).describe("Added to the link's own delay."),
    lossProbability: within(0, 1).describe('For each message and receiver.'),
  } satisfies SchemaFields<ChannelSpec>,
  { all: OPEN_CHANNEL },
);

export const radioSchema = settings(
  'radio',
  {
    rangeM: z.number().positive().nullable().describe('Longest link. Null for no limit.'),
    bandwidthBytesPerS: z.number().positive().nullable().describe('For each sender. Null for no limit.'),
    delayS: within(0, 60).describe('From sending to arrival.'),
    lossProbability: within(0, 1).describe('For each message and receiver.'),
    messages: channelSchema.describe('Further limits on what policies and agents send themselves.'),
    gossip: channelSchema.describe('Further limits on the gossip by which drones share their maps.'),
    keyframes: channelSchema.describe("Further limits on the explorers' LiDAR keyframes."),
  } satisfies SchemaFields<RadioSpec>,
  { all: DEFAULT_RADIO },
);

export const disturbancesSchema = settings(
  'disturbances',
  {
    commandLatencyS: within(0, 5).describe('From a command to its effect. It is rounded up to 0.05 s.'),
    windSpeedMps: within(0, 50).describe('Of the mean wind, which is level.'),
    windTowardsDeg: within(-360, 360)
      .nullable()
      .describe('Where the wind blows to, anticlockwise from +x. Null draws it from the seed.'),
    gustMps: within(0, 20).describe('Standard deviation of the gusts along x and y. Along z it is half of this.'),
    gustTimeS: within(0, 3600).describe('Correlation time of the gusts.'),
    positionNoiseM: within(0, 10).describe("Standard deviation of the odometry's position, on each axis."),
    velocityNoiseMps: within(0, 10).describe("Standard deviation of the odometry's velocity, on each axis."),
    attitudeNoiseDeg: within(0, 30).describe("Standard deviation of the odometry's attitude, about each axis."),
    odometryNoiseTimeS: within(0, 3600).describe("Correlation time of the odometry's errors. Zero makes them white."),
    lidarRangeNoiseM: within(0, 10).describe('Standard deviation of each LiDAR range.'),
  } satisfies SchemaFields<Disturbances>,
  { all: NO_DISTURBANCES },
);

export const rulesSchema = settings(
  'rules',
  {
    crashRule: z
      .enum(['forfeit', 'keep'])
      .describe('forfeit: a crashed drone counts for nothing. keep: what it delivered stays.'),
    trigger: z.enum(['auto', 'manual']).describe('Whether cameras fire by themselves or on command.'),
    radio: radioSchema.optional().describe('Limits beyond line of sight. CARIC has none.'),
    startJitterM: within(0, 100).describe('A seed moves each start by up to this much along x and y.'),
    startYawJitterDeg: within(0, 180).describe('A seed turns each start by up to this much.'),
    physics: z.enum(PHYSICS).describe("gazebo: the official stack's rotors, hull, contact rule and camera ray."),
    disturbances: disturbancesSchema.optional().describe('Latency, wind and sensor noise. CARIC has none.'),
  } satisfies SchemaFields<Rules>,
  { all: { ...DEFAULT_RULES, physics: 'ideal' } },
);

export const antennaOffsetSchema = within(0, 5).describe("From a node's centre to each of its six antenna points.");

/** What can be set for the whole fleet, for one role or for one drone. */
export const equipmentSchema = z.strictObject({
  flight: flightSchema.optional(),
  camera: cameraSchema.optional(),
  lidar: lidarSchema.optional(),
  antennaOffsetM: antennaOffsetSchema.optional(),
});
export type Equipment = z.output<typeof equipmentSchema>;
