import { basename, extname } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { clamp } from '../../src/core/scalar.js';
import type { Scene } from '../../src/mission/scene.js';
import { sceneOf } from '../assemble/scene.js';
import { checkExtent } from '../check/faults.js';
import { warningsOf, type SceneWithWarnings } from '../check/warnings.js';
import { parseWith } from '../../files/validate.js';
import { withWarnings, type Warn } from '../../files/wording.js';
import { formatCount, LIMITS } from '../../files/limits.js';
import { withoutDoubledFaces } from '../mesh/doubled-faces.js';
import { inStatedUnit } from '../mesh/frame.js';
import { readMesh } from '../mesh/read.js';
import { UNITS, UP_AXES } from '../../files/units.js';
import { POINT_LAYOUTS } from '../sampling/interest-points.js';
import { SurfaceSampler } from '../sampling/surface-sampler.js';
import { SCENARIO_VERSION, scenarioSchema } from '../schema/scenario.js';
import { cameraSchema } from '../schema/settings.js';
import { proposeBoxes } from './boxes.js';
import { asFlag, placeModel } from './placement.js';
import { pointsOnModel } from './points.js';

/** The default number of points and the default budget grow with the surface, up to about those of CARIC's scenes. */
const POINTS = { perM2: 0.25, least: 200, most: 8000 };
const BUDGET_MINUTES = { perM2: 1 / 2000, least: 2, most: 10 };

/** Checks `FromMeshOptions`. */
const optionsSchema = z.strictObject({
  /** Default: the file's name. */
  name: scenarioSchema.shape.name,
  /** Default: what the file's header states, or else metres. */
  units: z.enum(UNITS).optional(),
  /** Default: what a Collada file declares, or else z, or y for glTF and Collada. */
  up: z.enum(UP_AXES).optional(),
  /** Applied after the units. */
  scale: z.number().positive().optional(),
  /** The height of the ground in the model, in metres. Default: 0 if it stands there, or else its lowest point. */
  groundM: z.number().optional(),
  /** Keep the small pieces that lie under the model or far from it, which are otherwise left out. */
  keepFragments: z.boolean().optional(),
  /** How many to sample, or a PCD, PLY, LAS or CSV file in the model's own frame. */
  points: z.union([z.int().min(1).max(LIMITS.points), z.string().min(1)]).optional(),
  /** How the sampled points are spread. Default: `even`. */
  layout: z.enum(POINT_LAYOUTS).default('even'),
  /** The seed of the sampled points. Default: 0. */
  seed: z.int().min(0).default(0),
  /** Several boxes that fit the model (`tight`, the default), or a `single` one around it. */
  boxes: z.enum(['tight', 'single']).default('tight'),
  /** The number of drones with a LiDAR. Default: 2. */
  explorers: z.int().min(0).max(LIMITS.drones).default(2),
  /** The number of drones with only a camera. Default: 3. */
  photographers: z.int().min(0).max(LIMITS.drones).default(3),
  /** The time limit in seconds. Default: 2 to 10 minutes, by the model's surface area. */
  budgetS: scenarioSchema.shape.budgetS,
  /** The resolution at which an image earns a full score. */
  mmPerPixel: cameraSchema.shape.desiredMmPerPixel,
});

/** How `sceneFromMesh` reads a model, and what mission it sets on it. */
export type FromMeshOptions = z.input<typeof optionsSchema>;

/**
 * Makes a mission on a user's model, with proposed boxes, interest points, starts and station.
 *
 * @param path An STL, OBJ, PLY, glTF or Collada file.
 * @param given The model's units and axes, and the mission's settings.
 * @returns The scene, and warnings about what was assumed or left out.
 */
export async function sceneFromMesh(path: string, given: FromMeshOptions = {}): Promise<SceneWithWarnings> {
  const options = parseWith(optionsSchema, given, 'from-mesh');
  const [scene, warnings] = await withWarnings((warn) => missionOn(path, options, warn));
  return { scene, warnings: [...warnings, ...warningsOf(scene)] };
}

async function missionOn(path: string, options: z.output<typeof optionsSchema>, warn: Warn): Promise<Scene> {
  const { name = basename(path, extname(path)), explorers, photographers, layout, seed, mmPerPixel } = options;
  const read = await readMesh(path, { warn });
  const mesh = options.units ? read : inStatedUnit(read, path, asFlag, warn);
  const { triangles, placement } = placeModel(mesh, path, options, warn);
  checkExtent({ triangles, boxes: [] }, path);
  const boxes = proposeBoxes(triangles, options.boxes === 'single' ? 1 : undefined);
  if (boxes.length === 0) throw new InputError(`${path}: nothing stands above the ground. Check --up and --ground.`);

  const surface = withoutDoubledFaces(triangles);
  const { areaM2 } = new SurfaceSampler(surface, boxes, new Random(seed, 'area'));
  const byArea = ({ perM2, least, most }: typeof POINTS): number => clamp(Math.round(perM2 * areaM2), least, most);
  const count = typeof options.points === 'number' ? options.points : byArea(POINTS);
  const points =
    typeof options.points === 'string'
      ? await pointsOnModel(options.points, { mesh, triangles, placement }, options, warn)
      : undefined;
  const document = {
    version: SCENARIO_VERSION,
    boxes,
    points: { count, layout, seed },
    fleet: { explorers, photographers },
    drones: mmPerPixel === undefined ? {} : { camera: { desiredMmPerPixel: mmPerPixel } },
    budgetS: options.budgetS ?? 60 * byArea(BUDGET_MINUTES),
  };
  const settings = parseWith(scenarioSchema, document, path);
  // Points are sampled from each surface once, and the scene keeps the model as it is.
  const scene = { ...sceneOf({ name, settings, assets: { triangles: surface, points } }, path), triangles };
  const found = scene.points.positions.length / 3;
  if (!points && found < count)
    warn(`Only ${formatCount(found)} of ${formatCount(count)} points could be placed in view.`);
  return scene;
}
