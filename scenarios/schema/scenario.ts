import { z } from 'zod';
import { generatorOptionsSchema } from '../generate/options.js';
import { LIMITS } from '../../files/limits.js';
import { UNITS, UP_AXES } from '../../files/units.js';
import { POINT_LAYOUTS } from '../sampling/interest-points.js';
import { antennaOffsetSchema, equipmentSchema, rulesSchema, triple } from './settings.js';

export const SCENARIO_VERSION = 1;

const coordinate = z.number().min(-LIMITS.coordinateM).max(LIMITS.coordinateM);
const angle = z.number().min(-360).max(360);
const fileName = z.string().min(1).describe('Relative to the scenario file.');
const rotationDeg = triple(angle).describe('Roll, pitch and yaw, intrinsic Z-Y-X.');
const spot = z.array(coordinate).min(2).max(3);

export const nodeNameSchema = z
  .string()
  .max(64)
  .refine((name) => /^\p{L}[\p{L}\p{M}\p{N}_.-]*( [\p{L}\p{M}\p{N}_.-]+)*$/u.test(name) && !(name in {}), {
    error: 'must begin with a letter, hold only letters, digits, spaces, "_", "." and "-", and not be a reserved word.',
  });

const placedFile = z.strictObject({
  file: fileName,
  units: z.enum(UNITS).optional().describe('Of the numbers in the file. Default: as its header states, or else m.'),
  up: z
    .enum(UP_AXES)
    .optional()
    .describe("The file's up axis. Default: as a Collada file declares, or else z (y for glTF and Collada)."),
  scale: z.number().positive().optional().describe('Applied after the units.'),
  rotationDeg: rotationDeg.optional(),
  position: triple(z.number()).optional().describe("Where the file's origin goes, in metres."),
});

const pointsFile = placedFile.extend({
  snap: z.boolean().optional().describe('Move points that are up to 0.2 m off the mesh onto it. Default: false.'),
});

const sampledPoints = z.strictObject({
  count: z.int().min(1).max(LIMITS.points).describe('Sampled by area inside the boxes, where a camera can see.'),
  layout: z.enum(POINT_LAYOUTS).optional().describe('Default: even.'),
  seed: z.int().min(0).optional().describe('Default: 0.'),
});

export const boxSizeSchema = triple(
  z
    .number()
    .positive()
    .max(2 * LIMITS.coordinateM),
);

const box = z
  .strictObject({
    center: triple(coordinate),
    size: boxSizeSchema.describe('Full lengths, in metres.'),
    rotationDeg: rotationDeg.optional(),
    axes: z
      .array(triple(z.number()))
      .length(3)
      .optional()
      .describe("In place of rotationDeg: the box's own x, y and z as world vectors."),
  })
  .refine(({ rotationDeg, axes }) => !(rotationDeg && axes), { error: 'has both rotationDeg and axes. Keep one.' });

const drone = z
  .strictObject({
    name: nodeNameSchema,
    role: z.enum(['explorer', 'photographer']).describe('Only an explorer has a LiDAR.'),
    start: spot
      .optional()
      .describe("x and y on the ground, or x, y and z of the body's centre. Default: near the station."),
    startYawDeg: angle.optional(),
    ...equipmentSchema.shape,
  })
  .refine(({ role, lidar }) => role === 'explorer' || !lidar, {
    path: ['lidar'],
    error: 'a photographer has no LiDAR. Remove this, or make the drone an explorer.',
  });

const droneCount = z.int().min(0).max(LIMITS.drones).default(0);
const headcount = z
  .strictObject({ explorers: droneCount, photographers: droneCount })
  .refine(
    ({ explorers, photographers }) => explorers + photographers >= 1 && explorers + photographers <= LIMITS.drones,
    {
      error: `explorers and photographers must add up to between 1 and ${LIMITS.drones}.`,
    },
  );

const station = z.strictObject({
  name: nodeNameSchema.optional().describe('Default: gcs.'),
  position: spot.optional().describe('x and y on the ground, or x, y and z. Default: free ground beside the boxes.'),
  antennaOffsetM: antennaOffsetSchema.optional(),
});

/** Checks a `ScenarioFile`. `scenario.schema.json` is made from it, with a description of each field. */
export const scenarioSchema = z
  .strictObject({
    /** The path or URL of the JSON Schema, for editors. */
    $schema: z.string().optional().describe('For editors.'),
    /** The version of this file format. */
    version: z.literal(SCENARIO_VERSION).describe('Of this file format.'),
    /** Default: the file's name, or its folder's for scenario.json. */
    name: z
      .string()
      .min(1)
      .max(200)
      .refine((name) => !/\p{Cc}/u.test(name), { error: 'must be one line of plain text.' })
      .optional()
      .describe("Default: the file's name, or its folder's for scenario.json."),
    /** A note for the file's readers. */
    description: z.string().optional(),
    /** A built-in name, another scenario file or a generator's options. The other keys override it. */
    base: z
      .union([z.string().min(1), generatorOptionsSchema])
      .optional()
      .describe("A built-in name, another scenario file or a generator's options. The other keys override it."),
    /** STL, OBJ, PLY, Collada, glTF or GLB. The ground at z = 0 is implied. */
    meshes: z
      .array(z.union([fileName, placedFile]))
      .max(LIMITS.meshes)
      .optional()
      .describe('STL, OBJ, PLY, Collada, glTF or GLB. The ground at z = 0 is implied.'),
    /** Interest points: a PCD, PLY, LAS or CSV file, or a number to sample. */
    points: z
      .union([fileName, pointsFile, sampledPoints])
      .optional()
      .describe('Interest points: a PCD, PLY, LAS or CSV file, or a number to sample.'),
    /** What the fleet is told to inspect. */
    boxes: z.array(box).min(1).max(LIMITS.boxes).optional().describe('What the fleet is told to inspect.'),
    /** The ground station: its name, position and antenna. */
    station: station.optional(),
    /** A list of drones, or how many there are of each role. */
    fleet: z
      .union([z.array(drone).min(1).max(LIMITS.drones), headcount])
      .optional()
      .describe('A list of drones, or how many there are of each role.'),
    /** Settings for every drone. */
    drones: equipmentSchema.optional().describe('Settings for every drone.'),
    /** Settings for every explorer, over those of "drones". */
    explorers: equipmentSchema.optional().describe('Settings for every explorer, over those of "drones".'),
    /** Settings for every photographer, over those of "drones". */
    photographers: equipmentSchema
      .omit({ lidar: true })
      .optional()
      .describe('Settings for every photographer, over those of "drones".'),
    /** The length of the mission, in seconds. */
    budgetS: z.number().positive().max(LIMITS.budgetS).optional().describe('The length of the mission.'),
    /** Changes to the default rules, such as the physics or the crash rule. */
    rules: rulesSchema.optional(),
    /** Allows starts in a closed space, which is otherwise taken for a mistake. */
    indoors: z
      .boolean()
      .optional()
      .describe('Allows starts in a closed space, which is otherwise taken for a mistake.'),
  })
  .meta({
    title: 'caric-gym scenario',
    description: 'Without a base, the keys meshes, points, boxes, fleet and budgetS are required.',
  });

/** A scenario as it is written in JSON or YAML. */
export type ScenarioFile = z.input<typeof scenarioSchema>;
export type ScenarioSettings = z.output<typeof scenarioSchema>;
export type PlacedFile = z.output<typeof placedFile>;
export type PointsFile = z.output<typeof pointsFile>;
export type BoxSettings = z.output<typeof box>;
export type DroneSettings = z.output<typeof drone>;

/** The content of the published scenario.schema.json. */
export const scenarioJsonSchema = (): object => z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7' });
