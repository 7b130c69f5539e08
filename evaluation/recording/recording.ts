import { z } from 'zod';
import { taskIdentityShape } from '../../envs/task-identity.js';
import { PHYSICS, PROFILES } from '../../src/protocol/specs.js';

export const RECORDING_FORMAT = 'caric-gym-recording';
export const RECORDING_VERSION = 1;

const integers = z.custom<Int32Array>((value) => value instanceof Int32Array, 'must be { "deltas": [whole numbers] }');
const count = z.int().nonnegative();
const vector = z.tuple([z.number(), z.number(), z.number()]).readonly();
const positions = z.object({ xMm: integers, yMm: integers, zMm: integers });

/** One entry for each frame. Angles are intrinsic Z-Y-X. */
const track = positions.extend({
  yawMrad: integers,
  pitchMrad: integers,
  rollMrad: integers,
  gimbalPitchMrad: integers,
  gimbalYawMrad: integers,
});

/** One entry for each frame: the flight command of that tick, and what came of it. Yes is 1, and no is 0. */
const commands = z.object({
  /** Places in `COMMAND_KINDS`. */
  kinds: integers,
  /** That vector, in thousandths of its unit. */
  xMilli: integers,
  yMilli: integers,
  zMilli: integers,
  rejected: integers,
  cameraFired: integers,
});

/** One entry for each frame: the policy's goal, and a place in `HELD_BY`. */
const intents = positions.extend({ hasGoal: integers, heldBy: integers });

const grid = z.object({ origin: vector, cellM: z.number().positive(), nx: count, ny: count, nz: count });

/** The cells that a drone held to be occupied, in the order in which it learned of them. Cells count x fastest. */
const ownMap = z.object({
  grid,
  frames: integers,
  cells: integers,
  /** For each cell of a coarser grid, the frame from which its centre was not unknown, or −1. */
  known: z.object({ grid, frames: integers }).optional(),
});

const drone = z.object({
  name: z.string(),
  role: z.enum(['explorer', 'photographer']),
  radiusM: z.number().positive(),
  camera: z.object({
    mountM: vector,
    horizontalFovDeg: z.number(),
    verticalFovDeg: z.number(),
    sharpDepthM: z.number(),
    optics: z
      .object({
        focalLengthM: z.number(),
        pixelSizeM: z.number(),
        desiredMmPerPixel: z.number(),
        exposureS: z.number(),
      })
      .optional(),
  }),
  track,
  commands: commands.optional(),
  /** Left out if its policy told of none. */
  intents: intents.optional(),
  /** Each time that its best score for a point rose, in the order of time. */
  captures: z.object({
    frames: integers,
    points: integers,
    scoresPerMille: integers,
    sharpnessPerMille: integers.optional(),
  }),
  /** The frames at which the station took all that it had captured. */
  deliveryFrames: integers,
  /** `other` is the drone that it hit, or null for the structure. */
  crash: z.object({ frame: count, other: z.string().nullable() }).nullable(),
  map: ownMap,
});

/** Frame `i` is the state after tick `i + 1`, at `(i + 1) * frameS` seconds from the reset. */
export const recordingSchema = z.object({
  /** Marks the file as a recording. */
  format: z.literal(RECORDING_FORMAT),
  /** The version of this format. */
  version: z.literal(RECORDING_VERSION),
  /** The version of caric-gym that recorded it. */
  packageVersion: z.string(),
  /** The scene's name. */
  scenario: z.string(),
  /** The policy's name. */
  policy: z.string(),
  ...taskIdentityShape,
  /** Whether all drones had exactly the task's observations and actions. Left out with no task. */
  heldToTask: z.boolean().optional(),
  /** The mission's seed. */
  seed: z.number(),
  /** The LiDAR's density. */
  profile: z.enum(PROFILES),
  /** How the drones flew. */
  physics: z.enum(PHYSICS).default('ideal'),
  /** Whether a drone that crashes forfeits or keeps what it has delivered. */
  crashRule: z.enum(['forfeit', 'keep']),
  /** Why the mission did not reach its end. Left out unless it failed. */
  error: z.string().optional(),
  /** Seconds from one frame to the next. */
  frameS: z.number().positive(),
  /** Q under the crash rule, for each frame, unrounded. */
  q: z.array(z.number()).min(1),
  /** The structure's vertices, in millimetres. */
  vertices: positions,
  /** Three vertex indices a triangle. */
  triangles: integers,
  /** The interest points, in millimetres. */
  points: positions,
  /** Their normals, as vectors 1,000 mm long. */
  normals: positions.optional(),
  /** For each point, the estimate of the best score that a drone could get. */
  reachablePerMille: integers.optional(),
  /** The boxes to inspect, in metres. */
  boxes: z.array(z.object({ center: vector, size: vector, axes: z.tuple([vector, vector, vector]).readonly() })),
  /** The ground station, with its position in metres. */
  station: z.object({ name: z.string(), position: vector }),
  /** Each drone's track, captures and map, in the order of the fleet. */
  drones: z.array(drone),
  /** Nodes count the drones, then the station. A link starts down and flips at each of its frames. */
  links: z.array(z.object({ a: count, b: count, flipFrames: integers })),
});

/** All that a replay shows. It holds the scene, so it needs no other file. */
export type Recording = z.infer<typeof recordingSchema>;
export type RecordedDrone = Recording['drones'][number];
export type Positions = z.infer<typeof positions>;
export type Track = z.infer<typeof track>;
export type OwnMap = z.infer<typeof ownMap>;
