import { actorPolicy } from '../../envs/node/index.js';
import { packagePath } from '../../src/core/package.js';
import type { Policy } from '../../src/protocol/policy.js';
import { decodeActor, readCheckpointBytes } from './checkpoint.js';
import type { Observation } from './codec.js';

export { readCheckpointBytes };

/** Each drone takes its actor's likeliest action, from its own observation alone. */
export function policyFromCheckpoint(bytes: Uint8Array, name: string): Policy {
  const { actor, codec } = decodeActor(bytes, name);
  const act = (observation: Observation): unknown => codec.decode(actor.act(codec.encode(observation)).action);
  return actorPolicy(name, codec.options, () => act as never);
}

/**
 * Loads a trained actor as a deterministic policy. It needs no tfjs.
 * @param path A checkpoint file, or a training folder, of which the best checkpoint is taken.
 * @returns A policy for `runMission` or `makeEnv`. A missing or damaged file throws an `InputError`.
 */
export const checkpointPolicy = (path: string): Policy => policyFromCheckpoint(readCheckpointBytes(path), path);

/** Returns the policy of the shipped weights, which were trained with the `mappo` preset. */
export function mappoPolicy(): Policy {
  return policyFromCheckpoint(
    readCheckpointBytes(packagePath('agents', 'learned', 'weights', 'mappo.safetensors')),
    'mappo',
  );
}
