import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError, messageOf } from '../../src/core/errors.js';
import { ActorNetwork } from './actor.js';
import { codecOf, type Codec, type UserCode } from './codec.js';
import type { ModuleEdit } from './module-edit.js';
import { NETWORK_TYPES } from './network-types.js';
import { POSE_FEATURES_VERSION } from './networks/poses/layout.js';
import { decodeTensorFile, encodeTensorFile, type TensorFile } from '../../nn/tensor-file.js';

const FORMAT = 'caric-gym-checkpoint';
const VERSION = 3;

/** The checkpoint that a training folder stands for. */
export const BEST_CHECKPOINT = 'best.safetensors';

/** The user's modules that an actor needs. */
export const modulesSchema = z.strictObject({ options: z.string().optional(), network: z.string().optional() });

export type ModuleNames = z.infer<typeof modulesSchema>;

const editSchema = z.object({ role: modulesSchema.keyof(), module: z.string(), from: z.string(), to: z.string() });

const width = z.int().min(1).max(65_536);

const actorEntrySchema = z.object({
  shape: z
    .looseObject({
      kind: z.string(),
      hidden: z.union([width, z.array(width)]).optional(),
      recurrent: z.boolean().optional(),
      featuresVersion: z.int().optional(),
    })
    .transform((shape) => (shape.kind === 'poses' ? { featuresVersion: 1, ...shape } : shape)),
  /** Version 1 has none: its action mode tells. */
  type: z.enum(NETWORK_TYPES).optional(),
  node: z.record(z.string(), z.unknown()),
  features: z.array(z.string()),
  /** By their paths from the checkpoint's folder. */
  modules: modulesSchema.default({}),
  moduleHashes: modulesSchema.default({}),
  acceptedEdits: z.array(editSchema).default([]),
});

type ActorEntry = z.infer<typeof actorEntrySchema>;

/** A checkpoint's modules, with the hashes that they must have and the edits by which they came to those. */
export type StoredModules = Pick<ActorEntry, 'modules' | 'moduleHashes' | 'acceptedEdits'>;

/** An actor, with the way in which it observes and acts. */
export interface ActorWithCodec extends Readonly<Partial<StoredModules>> {
  readonly actor: ActorNetwork;
  readonly codec: Codec;
}

/** With `training`, the file also holds what it takes to go on learning. */
export function encodeCheckpoint({ actor, codec, ...stored }: ActorWithCodec, training?: TensorFile): Uint8Array {
  const { type, features } = codec.settings;
  const entry = JSON.stringify({ shape: codec.network.shape, type, node: codec.storedOptions, features, ...stored });
  return encodeTensorFile({
    metadata: { format: FORMAT, version: String(VERSION), actor: entry, ...training?.metadata },
    tensors: { ...actor.toTensors(), ...training?.tensors },
  });
}

const oldRunSchema = z.object({
  config: z.object({ options: z.string().optional(), network: z.object({ module: z.string().optional() }) }),
  inputs: z.record(z.string(), z.string()),
});

/** Versions 1 and 2 have other names for some tensors, and keep their modules' hashes among their run's inputs. */
function migrated({ metadata, tensors }: TensorFile): TensorFile {
  const entry = JSON.parse(metadata.actor) as object;
  const run = metadata.training ? oldRunSchema.parse(JSON.parse(metadata.training)) : undefined;
  const moduleHashes = run && {
    options: run.inputs[run.config.options ?? ''],
    network: run.inputs[run.config.network.module ?? ''],
  };
  const renamed = (name: string): string => name.replace('Normaliser', 'Normalizer').replace('logDeviation', 'logStd');
  return {
    metadata: { ...metadata, version: String(VERSION), actor: JSON.stringify({ ...entry, moduleHashes }) },
    tensors: Object.fromEntries(Object.entries(tensors).map(([name, tensor]) => [renamed(name), tensor])),
  };
}

/** Opens a checkpoint for `read`, and turns whatever goes wrong into one message that names it. */
export function openCheckpoint<T>(bytes: Uint8Array, name: string, read: (file: TensorFile) => T): T {
  try {
    const file = decodeTensorFile(bytes);
    if (file.metadata.format !== FORMAT) throw new Error('it was not written by `caric-gym train`');
    const { version } = file.metadata;
    if (!(Number(version) >= 1 && Number(version) <= VERSION)) {
      throw new Error(`it has version ${version}, and this release reads up to ${VERSION}. Update caric-gym`);
    }
    return read(Number(version) < VERSION ? migrated(file) : file);
  } catch (error) {
    const damaged = error instanceof z.ZodError || error instanceof SyntaxError;
    const reason = damaged ? 'its header is damaged' : messageOf(error).replace(/\.$/, '');
    throw new InputError(`Cannot use the checkpoint ${name}: ${reason}.`, { cause: error });
  }
}

const entryOf = (file: TensorFile): ActorEntry => actorEntrySchema.parse(JSON.parse(file.metadata.actor));

export const modulesOfCheckpoint = (bytes: Uint8Array, name: string): StoredModules =>
  openCheckpoint(bytes, name, entryOf);

const withEntry = (bytes: Uint8Array, name: string, change: (entry: ActorEntry) => void): Uint8Array =>
  openCheckpoint(bytes, name, (file) => {
    const entry = entryOf(file);
    change(entry);
    return encodeTensorFile({ ...file, metadata: { ...file.metadata, actor: JSON.stringify(entry) } });
  });

/** The checkpoint, bound to its modules as these edits left them. */
export const withAcceptedEdits = (bytes: Uint8Array, name: string, edits: readonly ModuleEdit[]): Uint8Array =>
  withEntry(bytes, name, (entry) => {
    for (const { role, to } of edits) entry.moduleHashes[role] = to;
    entry.acceptedEdits.push(...edits);
  });

/** The checkpoint, with other paths to its modules. */
export const withModules = (bytes: Uint8Array, name: string, modules: ModuleNames): Uint8Array =>
  withEntry(bytes, name, (entry) => (entry.modules = modules));

/** `code` is what the checkpoint's modules give, if it has any. */
export function decodeActor(bytes: Uint8Array, name = 'of a job', code: UserCode = {}): ActorWithCodec {
  return openCheckpoint(bytes, name, (file) => {
    const { shape, type, node, features, modules, moduleHashes, acceptedEdits } = entryOf(file);
    const lacking = modules.options && !code.options ? modules.options : !code.network && modules.network;
    if (lacking) throw new Error(`it needs the module ${lacking}. Open it with loadPolicy from caric-gym/eval`);
    const { hidden = [], recurrent, featuresVersion = POSE_FEATURES_VERSION } = shape;
    if (featuresVersion !== POSE_FEATURES_VERSION) {
      const remedy = featuresVersion > POSE_FEATURES_VERSION ? 'Update caric-gym' : 'Train it again';
      throw new Error(
        `it learned on version ${featuresVersion} of the pose network's features, and this release has ${POSE_FEATURES_VERSION}. ${remedy}`,
      );
    }
    const codec = codecOf(node, { type, hidden: [hidden].flat(), recurrent, features, trained: shape as object }, code);
    if (!isDeepStrictEqual(codec.network.shape, shape)) {
      const source = Object.values(modules).join(' and ') || 'the observations of this release';
      throw new Error(`its network does not fit ${source}. Train it again`);
    }
    return { actor: new ActorNetwork(codec.network).load(file), codec, modules, moduleHashes, acceptedEdits };
  });
}

/** The file that a path stands for: itself, or the best checkpoint of a training folder. */
export const checkpointFile = (path: string): string =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, BEST_CHECKPOINT) : path;

/** The content of a checkpoint, or of the best one in a training folder. */
export function readCheckpointBytes(path: string): Uint8Array {
  try {
    return readFileSync(checkpointFile(path));
  } catch (error) {
    const { code, path: tried = path } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new InputError(`Cannot read the checkpoint ${tried}: ${reason}.`, { cause: error });
  }
}
