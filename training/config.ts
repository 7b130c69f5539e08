import { resolve } from 'node:path';
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { ModuleNames } from '../agents/learned/checkpoint.js';
import { codecOf, type Codec, type UserCode } from '../agents/learned/codec.js';
import { suitsPoseNetwork } from '../agents/learned/networks/poses/encoder.js';
import type { VoxelShape } from '../agents/learned/networks/voxel.js';
import { TASKS, type NodeOptions } from '../envs/node/index.js';
import type { EnvOptions } from '../envs/options.js';
import { withChanges } from '../envs/node/tasks.js';
import { resolveTerms } from '../envs/rewards/accumulator.js';
import { isRecord } from '../envs/spaces/space.js';
import { holdsCode } from '../envs/options.js';
import { importUserCode } from '../evaluation/user-code.js';
import { checkVersion, parseWith } from '../files/index.js';
import { isBuiltInScenario } from '../scenarios/storage/locate.js';
import { InputError } from '../src/core/errors.js';
import { CONFIG_VERSION, configSchema, migrateConfig, type Config, type TrainConfig } from './config-schema.js';
import { POSE_PRESETS, PRESETS } from './presets.js';

/** Stands in `env` for an option that holds code, and so stays in its module. */
const IN_MODULE = 'module';
const NODE_FIELDS = ['action', 'observation', 'stepS', 'messageWidth', 'neighborSlots', 'candidateCount'] as const;
const ENV_DEFAULTS = { action: 'velocity', reward: 'delivered', profile: 'standard', maxSteps: null };

export const modulesOf = ({ options, network }: Config): ModuleNames => ({ options, network: network.module });

/** These fields of `env`, but for those that stay in the module. */
function fieldsOf(env: Config['env'], names: readonly (keyof Config['env'])[]): Record<string, unknown> {
  const given = names.filter((name) => env[name] !== undefined && ![env[name]].flat().includes(IN_MODULE));
  return Object.fromEntries(given.map((name) => [name, env[name]]));
}

/** `first` is the codec of the checkpoint that the run starts from. */
export function codecFor({ env, network, seed }: Config, code: UserCode = {}, first?: Codec): Codec {
  const { type, hidden, recurrent } = network;
  const node = fieldsOf(env, NODE_FIELDS) as NodeOptions;
  const settings = { type, hidden, recurrent, seed };
  const codec = codecOf(node, settings, code);
  if (first?.network.shape.kind !== codec.network.shape.kind) return codec;
  // The parts for neighbours and messages stay where this run observes none.
  const [before, now] = [first, codec].map((each) => each.network.shape as Partial<VoxelShape>);
  const trained = {
    neighborWidth: now.neighborWidth || before.neighborWidth,
    messageWidth: now.messageWidth || before.messageWidth,
  };
  return codecOf(node, { ...settings, features: first.settings.features, trained }, code);
}

/** The options of `makeEnv` that neither the module nor the actor's checkpoint holds. */
export function missionOptions({ task, env }: Config): Record<string, unknown> {
  const ofTask = Object.entries(task ? TASKS[task] : {}).filter(([name]) => !(name in env));
  return { ...Object.fromEntries(ofTask), ...fieldsOf(env, ['reward', 'profile', 'maxSteps']) };
}

/** All options of `makeEnv` that the config itself holds. */
export const environmentOptions = ({ env }: Config): Record<string, unknown> =>
  fieldsOf(env, Object.keys(env) as (keyof Config['env'])[]);

/** The config's `env` for the options of a task or a module. */
function envOf(options: Record<string, unknown>): Record<string, unknown> {
  const env: Record<string, unknown> = { ...ENV_DEFAULTS, observation: [IN_MODULE] };
  for (const name of Object.keys(configSchema.shape.env.shape)) {
    if (options[name] === undefined) continue;
    env[name] = !holdsCode(options[name]) ? options[name] : name === 'observation' ? [IN_MODULE] : IN_MODULE;
  }
  return env;
}

/** Whether a preset takes its form for the pose network: if the environment suits that, and no setting is for another. */
function wantsPoses(preset: string, own: object | undefined, { network, env }: TrainConfig): boolean {
  const { type = 'poses', hidden, recurrent, module } = network ?? {};
  if (type !== 'poses' || recurrent || module || hidden?.length === 2) return false;
  const options = own ?? TASKS[preset === 'mappo-voxels' ? 'team-v2' : 'solo-v1'];
  return suitsPoseNetwork({ ...options, ...env } as NodeOptions);
}

/** What a config changes. A task or a module replaces the environment and the scenarios of its preset. */
function presetFor(changes: Record<string, unknown>, code: UserCode, where: string): Record<string, unknown> {
  const { shape } = configSchema;
  const chosen = parseWith(
    z.looseObject({ preset: shape.preset.unwrap().optional(), task: shape.task }),
    changes,
    where,
  );
  if (chosen.task && code.options) throw new InputError(`${where}: give a task or options, not both.`);
  const own = (code.options ?? (chosen.task && TASKS[chosen.task])) as Record<string, unknown> | undefined;
  const choosesViewpoints = [own?.action, (own?.action as { type?: string } | undefined)?.type].includes('viewpoint');
  const preset = chosen.preset ?? (own && !choosesViewpoints ? 'guided' : 'quick');
  const { task, ...base } = (wantsPoses(preset, own, changes) && POSE_PRESETS[preset]) || PRESETS[preset];
  const options = own ?? (task && TASKS[task]);
  if (!options) return { ...base, preset };
  const anywhere = <Part>(part: Part): Part => part && { ...part, scenarios: [] };
  return {
    ...base,
    preset,
    ...(!own && { task }),
    env: envOf(options),
    imitation: isRecord(changes.imitation) ? anywhere(base.imitation ?? {}) : anywhere(base.imitation),
    curriculum: base.curriculum?.map(anywhere),
    validation: anywhere(base.validation),
  };
}

/** Refuses the word that stands for a module's option where the rest of a list, or the word itself, would be dropped. */
function checkInModule({ env, options }: Config, where: string): void {
  for (const [name, value] of Object.entries(env)) {
    const parts = [value].flat();
    if (!parts.includes(IN_MODULE) || (options && parts.length === 1)) continue;
    throw new InputError(
      `${where}: env.${name}: "${IN_MODULE}" stands for the whole ${name} of an options module. ` +
        'To mix built-in parts with your own, list them all in the module.',
    );
  }
}

/** The scenarios of all stages, those of the last first. `own` stands for a stage that names none. */
function trainedOn({ curriculum }: Config, own: unknown): string[] {
  const stages = curriculum.map(({ scenarios }) => scenarios).reverse();
  if (stages.every((scenarios) => scenarios.length === 0)) return [];
  // The scenario of a module may have no name, and then cannot stand in a list.
  if (typeof own !== 'string') return stages[0].length === 0 ? [] : distinct(stages);
  return distinct(stages.map((scenarios) => (scenarios.length > 0 ? scenarios : [own])));
}

/** A name that is repeated within a stage weighs more, so only whole stages are dropped. */
const distinct = (stages: string[][]): string[] =>
  [...new Map(stages.map((each) => [each.join('\n'), each])).values()].flat();

/**
 * Sets the defaults that follow from other fields, where `given` has no value: validation and imitation fly what the
 * user's curriculum flies, an actor that is started from keeps its deviations, and a task's action mode keeps its other
 * settings. A `saved` run keeps its own.
 */
function setDependentDefaults(config: Config, given: TrainConfig, code: UserCode, saved?: Config): void {
  const { env, imitation, validation, network, task } = config;
  if (given.network?.initialStd === undefined && config.from) {
    if (saved?.network.initialStd === undefined) delete network.initialStd;
    else network.initialStd = saved.network.initialStd;
  }
  const { scenario, action } = (code.options ?? (task ? TASKS[task] : {})) as Partial<EnvOptions>;
  if (isRecord(env.action) && !holdsCode(action) && !isDeepStrictEqual(env.action, saved?.env.action)) {
    env.action = withChanges({ action: action as Config['env']['action'] }, { action: env.action }).action;
  }
  if (!given.curriculum) return;
  const trained = config.curriculum.length > 0 ? trainedOn(config, scenario) : (imitation?.scenarios ?? []);
  if (imitation && !given.imitation?.scenarios) imitation.scenarios = saved?.imitation?.scenarios ?? [...trained];
  if (!given.validation?.scenarios) validation.scenarios = saved?.validation.scenarios ?? [...trained];
}

const defined = (fields: object): object =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

/** Lays changes over a config: a section field by field, and all else whole. */
export function merged(base: Record<string, unknown>, changes: object): Record<string, unknown> {
  const result = { ...base };
  for (const [key, value] of Object.entries(changes)) {
    if (value !== undefined)
      result[key] = isRecord(base[key]) && isRecord(value) ? { ...base[key], ...defined(value) } : value;
  }
  return result;
}

/**
 * Fills in the preset and checks all but the scenarios and the teacher. `where` names the source, for messages, and
 * `code` is what its modules give. `saved` is the config of the run that it is to resume.
 */
export function resolveConfig(given: unknown, where = 'config', code: UserCode = {}, saved?: Config): Config {
  checkVersion(given, CONFIG_VERSION, where);
  const changes = migrateConfig(parseWith(z.looseObject({}), given, where), where);
  const config = parseWith(configSchema, merged(presetFor(changes, code, where), changes), where);
  setDependentDefaults(config, changes, code, saved);
  checkInModule(config, where);
  if (config.curriculum.length === 0 && !config.imitation) {
    throw new InputError(`${where}: curriculum: is empty and there is no imitation, so nothing would be learned.`);
  }
  if (!config.task && !config.options && scenarioUsers(config).some(({ scenarios }) => scenarios.length === 0)) {
    throw new InputError(`${where}: scenarios: each stage needs at least one, unless a task or options give it.`);
  }
  const { module, type, recurrent } = config.network;
  if (module && (type || recurrent)) {
    throw new InputError(`${where}: network.${type ? 'type' : 'recurrent'}: is for a built-in network, not a module.`);
  }
  try {
    codecFor(config, code);
    resolveTerms(({ ...code.options, ...missionOptions(config) } as Partial<EnvOptions>).reward);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const section = /^(hidden|recurrent|module)/.test(error.message) ? 'network' : 'env';
    throw new InputError(`${where}: ${section}.${error.message}`, { cause: error });
  }
  return config;
}

/** Runs a config's modules, and resolves it. Their paths become absolute, so that the run resumes from any folder. */
export async function loadConfig(
  given: unknown,
  where = 'config',
  saved?: Config,
): Promise<{ config: Config; code: UserCode }> {
  checkVersion(given, CONFIG_VERSION, where);
  const { options: path } = configSchema.shape;
  const named = parseWith(
    z.looseObject({ options: path, network: z.looseObject({ module: path }).optional() }),
    given,
    where,
  );
  const [options, network] = [named.options, named.network?.module].map((name) => name && resolve(name));
  const code = await importUserCode({ options, network });
  const absolute = { options, network: network && { module: network } };
  const config = resolveConfig(merged(named, absolute), where, code, saved);
  // A file that the config names is read here and sent to the workers, which need not have it.
  const { scenario } = (code.options ?? {}) as Partial<EnvOptions>;
  if (typeof scenario === 'string' && !isBuiltInScenario(scenario) && existsSync(scenario)) {
    for (const user of scenarioUsers(config)) if (user.scenarios.length === 0) user.scenarios = [resolve(scenario)];
  }
  return { config, code };
}

/** The parts of a config that name scenarios. */
export function scenarioUsers({ imitation, curriculum, validation }: Config): { scenarios: string[] }[] {
  return [...(imitation ? [imitation] : []), ...curriculum, validation];
}
