import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError, messageOf } from '../../src/core/errors.js';
import { ActorNetwork } from './actor.js';
import { codecOf, type Codec } from './codec.js';
import { actorShapeSchema } from './networks.js';
import { decodeTensorFile, encodeTensorFile, type TensorFile } from './tensor-file.js';

const FORMAT = 'caric-gym-checkpoint';
const VERSION = 1;

/** The checkpoint that a training folder stands for. */
export const BEST_CHECKPOINT = 'best.safetensors';

const actorEntrySchema = z.object({
  shape: actorShapeSchema,
  node: z.record(z.string(), z.unknown()),
  features: z.array(z.string()),
});

/** An actor, with the way in which it observes and acts. */
export interface ActorWithCodec {
  readonly actor: ActorNetwork;
  readonly codec: Codec;
}

/** With `training`, the file also holds what it takes to go on learning. */
export function encodeCheckpoint({ actor, codec }: ActorWithCodec, training?: TensorFile): Uint8Array {
  const entry = JSON.stringify({ shape: actor.shape, node: codec.options, features: codec.features });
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
    if (file.metadata.version !== String(VERSION)) {
      throw new Error(`it has version ${file.metadata.version}, and this release reads ${VERSION}. Update caric-gym`);
    }
    return read(file);
  } catch (error) {
    const damaged = error instanceof z.ZodError || error instanceof SyntaxError;
    const reason = damaged ? 'its header is damaged' : messageOf(error).replace(/\.$/, '');
    throw new InputError(`Cannot use the checkpoint ${name}: ${reason}.`, { cause: error });
  }
}

export function decodeActor(bytes: Uint8Array, name = 'of a job'): ActorWithCodec {
  return openCheckpoint(bytes, name, (file) => {
    const { shape, node, features } = actorEntrySchema.parse(JSON.parse(file.metadata.actor));
    const codec = codecOf(node, [shape.hidden].flat(), features);
    if (!isDeepStrictEqual(codec.shape, shape)) {
      throw new Error('its network does not fit the observations of this release. Train it again');
    }
    const actor = new ActorNetwork(shape);
    actor.load(file);
    return { actor, codec };
  });
}

/** The content of a checkpoint, or of the best one in a training folder. */
export function readCheckpointBytes(path: string): Uint8Array {
  try {
    return readFileSync(statSync(path).isDirectory() ? join(path, BEST_CHECKPOINT) : path);
  } catch (error) {
    const { code, path: tried = path } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new InputError(`Cannot read the checkpoint ${tried}: ${reason}.`, { cause: error });
  }
}
