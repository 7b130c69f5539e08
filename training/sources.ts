import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  checkpointFile,
  decodeActor,
  readCheckpointBytes,
  type ActorWithCodec,
  type ModuleNames,
} from '../agents/learned/checkpoint.js';
import type { UserCode } from '../agents/learned/codec.js';
import { SHIPPED, shippedCheckpoint } from '../agents/learned/policy.js';
import { suggest } from '../files/index.js';
import { InputError } from '../src/core/errors.js';
import { loadScenario } from '../scenarios/storage/load.js';
import { ambiguousName, builtInName, isBuiltInScenario } from '../scenarios/storage/locate.js';
import type { Scenario } from '../scenarios/model/scenario.js';
import { resolvePolicy, type ResolvedPolicy } from '../evaluation/policy-source.js';
import { checkpointModules, hashModules, importUserCode, messageWithPlace } from '../evaluation/user-code.js';
import { contentHash } from '../jobs/blobs.js';
import { resolveEnvConfig } from '../envs/env-config.js';
import type { EnvOptions } from '../envs/options.js';
import type { Config } from './config-schema.js';
import { modulesOf, scenarioUsers } from './config.js';

/** The scenarios, the teacher, the modules and the first actor that a config names. */
export interface TrainingSources {
  readonly scenarios: ReadonlyMap<string, { readonly scenario: Scenario; readonly builtIn: boolean }>;
  readonly teacher: ResolvedPolicy | null;
  readonly first: ActorWithCodec | null;
  /** The hashes of the options and network modules. */
  readonly ownModules: ModuleNames;
  /** Content hashes by name. A built-in teacher has none. */
  readonly hashes: Readonly<Record<string, string>>;
  /** The path of each module, the teacher's too, by its hash. */
  readonly modules: Readonly<Record<string, string>>;
}

/** Refuses the bare name of a built-in policy if a run at `path` has that name too. */
export function checkNotAmbiguous(name: string, path: string): void {
  if (name === builtInName(name) && existsSync(checkpointFile(path))) throw ambiguousName(name, 'policy', path);
}

async function loadFirst(from: string, hashes: Record<string, string>): Promise<ActorWithCodec> {
  const shipped = SHIPPED.find((name) => name === builtInName(from));
  if (shipped) checkNotAmbiguous(from, from);
  if (!shipped && !existsSync(from) && !/[./\\]/.test(from)) {
    throw new InputError(`from: "${from}" is not a learned built-in policy or a file. ${suggest(from, SHIPPED)}`);
  }
  const bytes = readCheckpointBytes(shipped ? shippedCheckpoint(shipped) : from);
  hashes[from] = contentHash(bytes);
  return decodeActor(bytes, from, await importUserCode(checkpointModules(bytes, from)));
}

/** Checks the options that only an environment reads, and returns the hash of their scenario if a stage flies it. */
async function checkOptions(config: Config, options: EnvOptions): Promise<string | undefined> {
  const named = scenarioUsers(config).map((user) => user.scenarios.at(0));
  const fliesOwn = named.includes(undefined);
  try {
    const scenario = await loadScenario(fliesOwn ? options.scenario : String(named[0]));
    resolveEnvConfig(options, scenario);
    return fliesOwn ? scenario.hash : undefined;
  } catch (error) {
    throw new InputError(`${config.options}: ${messageWithPlace(error)}`, { cause: error });
  }
}

/** `begun` has the hashes with which a saved run began. Such a run no longer needs the checkpoint that it started from. */
export async function loadSources(
  config: Config,
  code: UserCode,
  begun: Readonly<Record<string, string>> = {},
): Promise<TrainingSources> {
  const scenarios = new Map<string, { scenario: Scenario; builtIn: boolean }>();
  const hashes: Record<string, string> = {};
  for (const name of new Set(scenarioUsers(config).flatMap((user) => user.scenarios))) {
    const scenario = await loadScenario(name);
    scenarios.set(name, { scenario, builtIn: isBuiltInScenario(name) });
    hashes[name] = scenario.hash;
  }
  const { hashes: ownModules, paths } = hashModules(modulesOf(config));
  for (const [hash, path] of Object.entries(paths)) hashes[path] = hash;
  const ownScenario = config.options && (await checkOptions(config, code.options as EnvOptions));
  if (ownScenario) hashes['the scenario of the options'] = ownScenario;
  const { from } = config;
  const begunFrom = from && [from, resolve(from)].find((name) => Object.hasOwn(begun, name));
  if (from && begunFrom) hashes[from] = begun[begunFrom];
  const first = from && !begunFrom ? await loadFirst(from, hashes) : null;
  const teacher = config.imitation && resolvePolicy(config.imitation.teacher, config.task ?? code.task);
  if (config.imitation && teacher && teacher.reference.kind !== 'built-in') {
    hashes[config.imitation.teacher] = teacher.reference.hash;
  }
  return { scenarios, teacher, first, ownModules, hashes, modules: { ...paths, ...teacher?.modules } };
}
