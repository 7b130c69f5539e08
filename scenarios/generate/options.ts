import { z } from 'zod';
import { LIMITS } from '../../files/limits.js';
import { POINT_LAYOUTS } from '../sampling/interest-points.js';

/** The families that each mixture draws from. Those of `unseen` are held out of training, to test generalization. */
export const MIXTURES = {
  mixed: ['mbs', 'hangar', 'crane', 'burj', 'sail'],
  unseen: ['bridge', 'turbine', 'pylon'],
} as const;
type MixtureName = keyof typeof MIXTURES;

export const FAMILY_NAMES = [...MIXTURES.mixed, ...MIXTURES.unseen] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

/** The families that also have a fixed scene. */
export const FIXED_SCENE_NAMES = MIXTURES.mixed;
export type FixedSceneName = (typeof FIXED_SCENE_NAMES)[number];

/** What may stand before the size in a generator's name: a mixture or a family. */
export const GENERATOR_NAMES = ['mixed', ...MIXTURES.mixed, 'unseen', ...MIXTURES.unseen] as const;
export type GeneratorName = (typeof GENERATOR_NAMES)[number];

export const isMixture = (name: GeneratorName): name is MixtureName => name in MIXTURES;

export const SIZE_NAMES = ['tiny', 'small', 'medium', 'full'] as const;
export type SizeName = (typeof SIZE_NAMES)[number];

const droneCount = z.int().min(0).max(LIMITS.drones);

/** What is left out comes from the size or, for `layout`, `boxes` and `starts`, is drawn anew for each seed. */
export const sceneSettingsSchema = z.strictObject({
  /** The number of drones with a LiDAR. */
  explorers: droneCount.optional(),
  /** The number of drones with only a camera. */
  photographers: droneCount.optional(),
  /** The time limit, in seconds. */
  budgetS: z.number().positive().max(LIMITS.budgetS).optional(),
  /** The number of interest points. */
  points: z.int().min(1).max(LIMITS.points).optional(),
  /** A factor on the structure's lengths, where 1 is full scale. */
  scale: z.number().min(0.3).max(2).optional(),
  /** The resolution at which an image earns a full score. */
  mmPerPixel: z.number().min(0.5).max(10).optional(),
  /** How the interest points are spread. */
  layout: z.enum(POINT_LAYOUTS).optional(),
  /** A box for each part of the structure (`tight`), or a `single` one around all. */
  boxes: z.enum(['tight', 'single']).optional(),
  /** Where the drones start: around the station, all over the site, or under a canopy. */
  starts: z.enum(['together', 'scattered', 'sheltered']).optional(),
});
export type SceneSettings = z.infer<typeof sceneSettingsSchema>;

/** Checks `GeneratorOptions`. */
export const generatorOptionsSchema = sceneSettingsSchema.extend({
  /** The kind of structure. `mixed`, the default, and `unseen` draw one or two families for each seed. */
  family: z.enum(GENERATOR_NAMES).default('mixed'),
  /** Sets the scale, the fleet, the budget and the number of points. The default is `small`. */
  size: z.enum(SIZE_NAMES).default('small'),
});
/** What `generatedScenario` takes. What is left out comes from the size, or is drawn for each seed. */
export type GeneratorOptions = z.input<typeof generatorOptionsSchema>;
