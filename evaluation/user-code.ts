// The modules with a user's own options and network, which training and its checkpoints need.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import {
  checkpointFile,
  decodeActor,
  modulesOfCheckpoint,
  type ActorWithCodec,
  type ModuleNames,
} from '../agents/learned/checkpoint.js';
import type { ModuleEdit } from '../agents/learned/module-edit.js';
import type { UserCode } from '../agents/learned/codec.js';
import type { NetworkBuilder } from '../agents/learned/networks/own-model.js';
import { resolveAgentConfig } from '../envs/node/agent-config.js';
import { withTask } from '../envs/node/tasks.js';
import type { EnvOptions } from '../envs/options.js';
import { resolveTerms } from '../envs/rewards/accumulator.js';
import { isRecord } from '../envs/spaces/space.js';
import { resolveFrom } from '../files/paths.js';
import type { JobContext } from '../jobs/job.js';
import { InputError, messageOf } from '../src/core/errors.js';
import { packagePath } from '../src/core/package.js';
import { hashModule, importDefault, unchangedModule } from './policy-module.js';

export const mapModules = (modules: ModuleNames, change: (name: string) => string): ModuleNames =>
  Object.fromEntries(Object.entries(modules).flatMap(([role, name]) => (name ? [[role, change(name)]] : [])));

/** The paths of the modules that a checkpoint needs. `source` is where its bytes were read. */
export function locateModules(bytes: Uint8Array, source: string): ModuleNames {
  return mapModules(modulesOfCheckpoint(bytes, source).modules, (name) => {
    const path = resolveFrom(dirname(checkpointFile(source)), name);
    if (existsSync(path)) return path;
    throw new InputError(`The checkpoint ${source} needs the module ${name}, and there is no ${path}. Put it there.`);
  });
}

/** How the modules at these paths differ from those that a checkpoint was written with. */
export function editsOf(bytes: Uint8Array, source: string, paths: ModuleNames): ModuleEdit[] {
  const { modules, moduleHashes } = modulesOfCheckpoint(bytes, source);
  return (['options', 'network'] as const).flatMap((role) => {
    const [module, from, path] = [modules[role], moduleHashes[role], paths[role]];
    const to = path && hashModule(path);
    return module && from && to && to !== from ? [{ role, module, from, to }] : [];
  });
}

/** The paths of a checkpoint's modules. An edited one is refused, since the same weights would fly differently. */
export function checkpointModules(
  bytes: Uint8Array,
  source: string,
  paths = locateModules(bytes, source),
): ModuleNames {
  const edited = editsOf(bytes, source, paths).map(({ role }) => paths[role]);
  if (edited.length === 0) return paths;
  throw new InputError(
    `${edited.join(' and ')}, or a file imported there, has been edited since ${source} was trained. ` +
      `Restore it, or accept the edit with: caric-gym accept-edit ${/[^\w./\\:-]/.test(source) ? `"${source}"` : source}`,
  );
}

/** Each module's content hash, and the paths by those hashes. */
export function hashModules(modules: ModuleNames): { hashes: ModuleNames; paths: Record<string, string> } {
  const paths: Record<string, string> = {};
  const hashes = mapModules(modules, (path) => {
    const hash = hashModule(path);
    paths[hash] = path;
    return hash;
  });
  return { hashes, paths };
}

/** A frame of a stack trace that names a file, with its line and column. */
const FRAME = /^ +at (?:.*? \()?(?:file:\/\/)?((?:\/|[A-Za-z]:\\).*:\d+:\d+)\)?$/gm;

/** The message of what was thrown and, if a user's code threw it, the place. */
export function messageWithPlace(error: unknown): string {
  if (!(error instanceof Error) || error instanceof InputError) return messageOf(error);
  const places = [...(error.stack ?? '').matchAll(FRAME)].map(([, place]) => place);
  const own = places.find((place) => !/[/\\]node_modules[/\\]/.test(place) && !place.startsWith(packagePath('dist')));
  return own ? `${error.message} (at ${own})` : error.message;
}

/** Does work that runs a user's code, and adds the place to what that code throws. */
export function namingPlace<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? error : new Error(messageWithPlace(error), { cause: error });
  }
}

/** The hash of each module that this thread has run. Node runs a file once, whatever becomes of it. */
const imported = new Map<string, string>();

/** Refuses an edited module, which would run as it was here and as it is on the threads. */
async function importUnedited(path: string): Promise<unknown> {
  const exported = await importDefault(path);
  const hash = hashModule(path);
  if ((imported.get(resolve(path)) ?? hash) !== hash) {
    throw new InputError(`${path} has been edited since this program loaded it. Start the program again.`);
  }
  imported.set(resolve(path), hash);
  return exported;
}

async function importOptions(path: string): Promise<UserCode> {
  const given = await importUnedited(path);
  if (!isRecord(given) || !('scenario' in given || 'task' in given)) {
    const why = ' A checkpoint flies with no environment around it, so a function that makes one will not do.';
    throw new InputError(
      `${path} must export by default the options of makeEnv, with a scenario or a task.` +
        (typeof given === 'function' ? why : ''),
    );
  }
  try {
    const options: Partial<EnvOptions> = withTask(given);
    resolveAgentConfig(options);
    resolveTerms(options.reward);
    return { options, task: given.task as UserCode['task'] };
  } catch (error) {
    throw new InputError(`${path}: ${messageWithPlace(error)}`, { cause: error });
  }
}

async function importNetwork(path: string): Promise<UserCode['network']> {
  const { fitOwnNetwork, startTfjs } = await import('../agents/learned/networks/own.js');
  await startTfjs();
  const build = await importUnedited(path);
  if (typeof build === 'function') return (config, seed) => fitOwnNetwork(config, build as NetworkBuilder, seed);
  throw new InputError(`${path} must export by default a function that returns a tfjs model.`);
}

/** Runs the modules at these paths. */
export async function importUserCode({ options, network }: ModuleNames): Promise<UserCode> {
  return {
    ...(options !== undefined && (await importOptions(options))),
    network: network === undefined ? undefined : await importNetwork(network),
  };
}

/** What a thread has loaded for some modules. `decode` stays the same function, so that decoded blobs are kept. */
const loaded = new Map<string, { code: UserCode; decode(bytes: Uint8Array): ActorWithCodec }>();

/** The code of a job's modules, which it names by their hashes. */
export async function userCodeOfJob(
  hashes: ModuleNames,
  context: JobContext,
): Promise<{ code: UserCode; decode(bytes: Uint8Array): ActorWithCodec }> {
  const key = [hashes.options, hashes.network].join();
  let entry = loaded.get(key);
  if (!entry) {
    const code = await importUserCode(mapModules(hashes, (hash) => unchangedModule(hash, context)));
    loaded.set(key, (entry = { code, decode: (bytes) => decodeActor(bytes, 'of a job', code) }));
  }
  return entry;
}

/** The actor in one of a job's blobs. */
export const actorOfJob = async (blob: string, hashes: ModuleNames, context: JobContext): Promise<ActorWithCodec> =>
  context.blob(blob, (await userCodeOfJob(hashes, context)).decode);
