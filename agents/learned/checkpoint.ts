import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError, messageOf } from '../../src/core/errors.js';
import { ActorNetwork } from './actor.js';
import { codecOf, type Codec, type UserCode } from './codec.js';
import { NETWORK_TYPES } from './network-types.js';
import { decodeTensorFile, encodeTensorFile, type TensorFile } from './tensor-file.js';

const FORMAT = 'caric-gym-checkpoint';
const VERSION = 2;

/** The checkpoint that a training folder stands for. */
export const BEST_CHECKPOINT = 'best.safetensors';

/** The user's modules that an actor needs. */
export const modulesSchema = z.strictObject({ options: z.string().optional(), network: z.string().optional() });

export type ModuleNames = z.infer<typeof modulesSchema>;

const width = z.int().min(1).max(65_536);

const actorEntrySchema = z.object({
  shape: z.looseObject({
    kind: z.string(),
    hidden: z.union([width, z.array(width)]).optional(),
    recurrent: z.boolean().optional(),
  }),
  /** Version 1 has none: its action mode tells. */
  type: z.enum(NETWORK_TYPES).optional(),
  node: z.record(z.string(), z.unknown()),
  features: z.array(z.string()),
  /** By their paths from the checkpoint's folder. */
  modules: modulesSchema.default({}),
});

/** An actor, with the way in which it observes and acts. */
export interface ActorWithCodec {
  readonly actor: ActorNetwork;
  readonly codec: Codec;
  readonly modules?: ModuleNames;
}

/** With `training`, the file also holds what it takes to go on learning. */
export function encodeCheckpoint({ actor, codec, modules }: ActorWithCodec, training?: TensorFile): Uint8Array {
  const { type, features } = codec.settings;
  const entry = JSON.stringify({ shape: codec.network.shape, type, node: codec.storedOptions, features, modules });
  return encodeTensorFile({
    metadata: { format: FORMAT, version: String(VERSION), actor: entry, ...training?.metadata },
    tensors: { ...actor.toTensors(), ...training?.tensors },
  });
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
    return read(file);
  } catch (error) {
    const damaged = error instanceof z.ZodError || error instanceof SyntaxError;
    const reason = damaged ? 'its header is damaged' : messageOf(error).replace(/\.$/, '');
    throw new InputError(`Cannot use the checkpoint ${name}: ${reason}.`, { cause: error });
  }
}

const entryOf = (file: TensorFile): z.infer<typeof actorEntrySchema> =>
  actorEntrySchema.parse(JSON.parse(file.metadata.actor));

export const modulesOfCheckpoint = (bytes: Uint8Array, name: string): ModuleNames =>
  openCheckpoint(bytes, name, (file) => entryOf(file).modules);

/** `code` is what the checkpoint's modules give, if it has any. */
export function decodeActor(bytes: Uint8Array, name = 'of a job', code: UserCode = {}): ActorWithCodec {
  return openCheckpoint(bytes, name, (file) => {
    const { shape, type, node, features, modules } = entryOf(file);
    const lacking = modules.options && !code.options ? modules.options : !code.network && modules.network;
    if (lacking) throw new Error(`it needs the module ${lacking}. Open it with loadPolicy from caric-gym/eval`);
    const { hidden = [], recurrent } = shape;
    const codec = codecOf(node, { type, hidden: [hidden].flat(), recurrent, features, trained: shape as object }, code);
    if (!isDeepStrictEqual(codec.network.shape, shape)) {
      const source = Object.values(modules).join(' and ') || 'the observations of this release';
      throw new Error(`its network does not fit ${source}. Train it again`);
    }
    return { actor: new ActorNetwork(codec.network).load(file), codec, modules };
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
