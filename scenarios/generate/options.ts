import { z } from 'zod';
import { LIMITS } from '../model/limits.js';
import { POINT_LAYOUTS } from '../sampling/interest-points.js';

export const FAMILY_NAMES = ['mbs', 'hangar', 'crane', 'burj', 'sail'] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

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
  /** The kind of structure. The default, `mixed`, draws one or two for each seed. */
  family: z.enum([...FAMILY_NAMES, 'mixed']).default('mixed'),
  /** Sets the scale, the fleet, the budget and the number of points. The default is `small`. */
  size: z.enum(SIZE_NAMES).default('small'),
});
/** What `generatedScenario` takes. What is left out comes from the size, or is drawn for each seed. */
export type GeneratorOptions = z.input<typeof generatorOptionsSchema>;
