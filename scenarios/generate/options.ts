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
  explorers: droneCount.optional(),
  photographers: droneCount.optional(),
  budgetS: z.number().positive().max(LIMITS.budgetS).optional(),
  /** The number of interest points. */
  points: z.int().min(1).max(LIMITS.points).optional(),
  /** Of the structure's lengths, where 1 is full scale. */
  scale: z.number().min(0.3).max(2).optional(),
  mmPerPixel: z.number().min(0.5).max(10).optional(),
  layout: z.enum(POINT_LAYOUTS).optional(),
  boxes: z.enum(['tight', 'single']).optional(),
  starts: z.enum(['together', 'scattered', 'sheltered']).optional(),
});
export type SceneSettings = z.infer<typeof sceneSettingsSchema>;

export const generatorOptionsSchema = sceneSettingsSchema.extend({
  family: z.enum([...FAMILY_NAMES, 'mixed']).default('mixed'),
  size: z.enum(SIZE_NAMES).default('small'),
});
export type GeneratorOptions = z.input<typeof generatorOptionsSchema>;
