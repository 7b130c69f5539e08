import { z } from 'zod';
import { PROFILES } from '../src/protocol/specs.js';
import { PRESET_NAMES } from './option-values.js';

export const CONFIG_VERSION = 1;

const count = z.int().min(1);
const positive = z.number().positive();
const rate = z.number().min(0);
const widths = z.array(count.max(4096)).max(8);
const scenarios = z.array(z.string().min(1)).min(1);
/** A constant, or the values at the first and the last update with a straight line between. */
const schedule = z.union([rate, z.tuple([rate, rate])]);
/** A part of the environment, by name or with settings. The environment checks those. */
const part = z.union([z.string(), z.object({ type: z.string() }).catchall(z.json())]);

export const configSchema = z.strictObject({
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION),
  preset: z.enum(PRESET_NAMES).default('quick'),
  seed: z.int().min(0),
  algorithm: z.enum(['mappo', 'ippo']),
  env: z.strictObject({
    action: part,
    observation: z.array(part),
    stepS: positive.optional(),
    messageWidth: z.int().min(0).optional(),
    neighborSlots: count.optional(),
    candidateCount: count.optional(),
    reward: z.union([part, z.array(part).min(1)]),
    profile: z.enum(PROFILES),
    maxSteps: count.nullable(),
  }),
  network: z.strictObject({ hidden: widths, criticHidden: widths, deviation: positive }),
  imitation: z
    .strictObject({
      teacher: z.string().min(1),
      scenarios: scenarios.default(['mixed:small']),
      missions: count.default(24),
      epochs: count.default(12),
      minibatch: count.default(128),
      learningRate: positive.default(0.003),
      minEntropy: rate.default(1.3),
      minDeviation: positive.default(0.2),
    })
    .nullable(),
  curriculum: z.array(z.strictObject({ scenarios, updates: count.max(1e6), missions: count.max(1e4) })),
  ppo: z.strictObject({
    horizonS: positive,
    teamShare: rate.max(1),
    gaeLambda: rate.max(1),
    epochs: count,
    minibatch: count,
    learningRate: schedule,
    criticLearningRate: schedule,
    criticWarmUp: z.int().min(0),
    clipRange: positive.max(1),
    entropyWeight: schedule,
    maxGradientNorm: positive,
    targetKl: positive,
  }),
  validation: z.strictObject({ scenarios, missions: count.max(1e4), every: count }),
});

/** A whole config, with its preset filled in. */
export type Config = z.output<typeof configSchema>;

type Sections<T> = { readonly [Key in keyof T]?: T[Key] extends readonly unknown[] ? T[Key] : Partial<T[Key]> };

/** What a user writes: a preset, and what to change in it. A list replaces the preset's whole list. */
export type TrainConfig = Sections<z.input<typeof configSchema>>;
