import { actorPolicy } from '../../envs/node/index.js';
import { packagePath } from '../../src/core/package.js';
import type { Policy } from '../../src/protocol/policy.js';
import { decodePilot, readCheckpointBytes } from './checkpoint.js';
import type { Observation } from './codec.js';

export { readCheckpointBytes };

/** Each drone takes its actor's likeliest action, from its own observation alone. */
export function policyFromCheckpoint(bytes: Uint8Array, name: string): Policy {
  const { actor, codec } = decodePilot(bytes, name);
  const act = (observation: Observation): unknown => codec.decode(actor.act(codec.encode(observation)).action);
  return actorPolicy(name, codec.options, () => act as never);
}

/** The policy of a checkpoint, or of the best one in a training folder. It needs no tfjs. */
export const checkpointPolicy = (path: string): Policy => policyFromCheckpoint(readCheckpointBytes(path), path);

/** The shipped weights, from the `mappo` preset. */
export function mappoPolicy(): Policy {
  return policyFromCheckpoint(
    readCheckpointBytes(packagePath('agents', 'learned', 'weights', 'mappo.safetensors')),
    'mappo',
  );
}
