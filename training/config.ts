import { dirname, resolve } from 'node:path';
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { codecOf, type Codec } from '../agents/learned/codec.js';
import { POLICY_NAMES } from '../agents/registry.js';
import type { NodeOptions } from '../envs/node/index.js';
import type { EnvOptions } from '../envs/options.js';
import { resolveTerms } from '../envs/rewards/accumulator.js';
import { isRecord } from '../envs/spaces/space.js';
import { builtInScenario } from '../scenarios/generate/built-in.js';
import { checkVersion, parseWith, readDocument } from '../scenarios/files/index.js';
import { InputError } from '../src/core/errors.js';
import { PROFILES } from '../src/protocol/specs.js';
import { PRESET_NAMES, PRESETS } from './presets.js';

const VERSION = 1;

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
  version: z.literal(VERSION).default(VERSION),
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

export function codecFor({ env, network }: Config): Codec {
  const { action, observation, stepS, messageWidth, neighborSlots, candidateCount } = env;
  const node = { action, observation, stepS, messageWidth, neighborSlots, candidateCount };
  return codecOf(node as NodeOptions, network.hidden);
}

/** Fills in the preset and checks all but the scenarios and the teacher. `where` names the source, for messages. */
export function resolveConfig(given: unknown, where = 'config'): Config {
  checkVersion(given, VERSION, where);
  const changes = parseWith(z.looseObject({ preset: configSchema.shape.preset }), given, where);
  const merged: Record<string, unknown> = { ...PRESETS[changes.preset] };
  for (const [key, value] of Object.entries(changes)) {
    const base = merged[key];
    if (value !== undefined) merged[key] = isRecord(base) && isRecord(value) ? { ...base, ...value } : value;
  }
  const config = parseWith(configSchema, merged, where);
  if (config.curriculum.length === 0 && !config.imitation) {
    throw new InputError(`${where}: curriculum: is empty and there is no imitation, so nothing would be learned.`);
  }
  try {
    codecFor(config);
    resolveTerms(config.env.reward as EnvOptions['reward']);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const section = error.message.startsWith('hidden') ? 'network' : 'env';
    throw new InputError(`${where}: ${section}.${error.message}`, { cause: error });
  }
  return config;
}

/** Reads a JSON or YAML config. Paths in it are taken from its own folder. `overrides` replace its top-level fields. */
export function readTrainConfig(path: string, overrides: TrainConfig = {}): Config {
  const document = readDocument(path);
  const config = resolveConfig(isRecord(document) ? { ...document, ...overrides } : document, path);
  const located = (name: string, builtIn: boolean): string => {
    const file = resolve(dirname(path), name);
    return !builtIn && (existsSync(file) || /[./\\]/.test(name)) ? file : name;
  };
  for (const user of scenarioUsers(config)) {
    user.scenarios = user.scenarios.map((name) => located(name, builtInScenario(name) !== undefined));
  }
  const { imitation } = config;
  if (imitation) imitation.teacher = located(imitation.teacher, POLICY_NAMES.includes(imitation.teacher));
  return config;
}

/** The parts of a config that name scenarios. */
export function scenarioUsers({ imitation, curriculum, validation }: Config): { scenarios: string[] }[] {
  return [...(imitation ? [imitation] : []), ...curriculum, validation];
}
