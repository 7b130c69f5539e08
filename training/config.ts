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
import { ALIASES, CONFIG_VERSION, configSchema, type Config, type TrainConfig } from './config-schema.js';
import { PRESETS } from './presets.js';

export function codecFor({ env, network }: Config): Codec {
  const { action, observation, stepS, messageWidth, neighborSlots, candidateCount } = env;
  const node = { action, observation, stepS, messageWidth, neighborSlots, candidateCount };
  return codecOf(node as NodeOptions, network.hidden);
}

/** Moves each value from its usual name to its stored one. `given` is what the user wrote, without the preset. */
function applyAliases(config: Config, given: Record<string, unknown>, where: string): void {
  for (const { section, usual, stored } of ALIASES) {
    const fields: Record<string, unknown> | null = config[section];
    const written = given[section];
    if (!fields || !isRecord(written)) continue;
    if (written[usual] !== undefined && written[stored] !== undefined) {
      throw new InputError(`${where}: ${section}: "${usual}" and "${stored}" are one setting. Give only "${usual}".`);
    }
    fields[stored] = fields[usual] ?? fields[stored];
    Reflect.deleteProperty(fields, usual);
  }
}

/** Fills in the preset and checks all but the scenarios and the teacher. `where` names the source, for messages. */
export function resolveConfig(given: unknown, where = 'config'): Config {
  checkVersion(given, CONFIG_VERSION, where);
  const changes = parseWith(z.looseObject({ preset: configSchema.shape.preset }), given, where);
  const merged: Record<string, unknown> = { ...PRESETS[changes.preset] };
  for (const [key, value] of Object.entries(changes)) {
    const base = merged[key];
    if (value !== undefined) merged[key] = isRecord(base) && isRecord(value) ? { ...base, ...value } : value;
  }
  const config = parseWith(configSchema, merged, where);
  applyAliases(config, changes, where);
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
