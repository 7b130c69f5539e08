import { isDeepStrictEqual } from 'node:util';
import { actorPolicy, spacesOf, TASKS, type TaskName } from '../../envs/node/index.js';
import { typeOfPart } from '../../envs/node/tasks.js';
import { InputError } from '../../src/core/errors.js';
import { packagePath } from '../../src/core/package.js';
import type { Policy } from '../../src/protocol/policy.js';
import { decodeActor, readCheckpointBytes, type ActorWithCodec } from './checkpoint.js';
import { codecOf, type Codec } from './codec.js';
import type { LastDecision, Observation } from './networks/network.js';
import type { VoxelShape } from './networks/voxel.js';

const isGuided = (task: TaskName): boolean => typeOfPart(TASKS[task]?.action) === 'guided';

/** The codec with which the network reads a task's own observations, if it can. */
function codecForTask({ settings, network }: Codec, task: TaskName): Codec | undefined {
  if (network.engine || !isGuided(task)) return undefined;
  const observed = spacesOf({ task }).observationSpace.spaces;
  if (settings.type === 'poses') return 'surfaces' in observed ? codecOf(TASKS[task], settings) : undefined;
  if (settings.type !== 'voxels' || !('voxels' in observed)) return undefined;
  const trained = network.shape as VoxelShape;
  if (![0, trained.messageWidth].includes(TASKS[task].messageWidth)) return undefined;
  const codec = codecOf(TASKS[task], { ...settings, trained });
  return isDeepStrictEqual(codec.network.shape, trained) ? codec : undefined;
}

/**
 * Each drone takes its actor's likeliest action, from its own observation alone. A network that can read the
 * observations of `task` gets those, and any other the ones that it learned with.
 * @internal
 */
export function learnedPolicy({ actor, codec: own, modules }: ActorWithCodec, name: string, task?: TaskName): Policy {
  const codec = (task && !modules?.options && codecForTask(own, task)) || own;
  const act = actor.policy();
  return actorPolicy(name, codec.options, () => {
    let hiddenState: Float32Array | undefined;
    let last: LastDecision | undefined;
    return ((observation: Observation): unknown => {
      const input = codec.encode(observation, last);
      const decision = act(input, undefined, hiddenState);
      ({ hiddenState } = decision);
      last = { input, action: decision.action };
      return codec.decode(input, decision.action, decision.message);
    }) as never;
  });
}

/**
 * Loads a trained actor as a deterministic policy. It needs no tfjs. One that was trained with a module of your own is
 * opened by `loadPolicy` from `caric-gym/eval`.
 * @param path A checkpoint file, or a training folder, of which the best checkpoint is taken.
 * @returns A policy for `runMission` or `makeEnv`. A missing or damaged file throws an `InputError`.
 */
export const checkpointPolicy = (path: string): Policy =>
  learnedPolicy(decodeActor(readCheckpointBytes(path), path), path);

/** The built-in policies that are checkpoints. */
export const SHIPPED = ['mappo', 'mappo-voxels'] as const;

export const shippedCheckpoint = (name: (typeof SHIPPED)[number]): string =>
  packagePath('agents', 'learned', 'weights', `${name}.safetensors`);

const shippedActor = (name: (typeof SHIPPED)[number]): ActorWithCodec =>
  decodeActor(readCheckpointBytes(shippedCheckpoint(name)), name);

/** Returns the policy of the shipped weights, which were trained with the `mappo` preset. */
export function mappoPolicy(): Policy {
  return learnedPolicy(shippedActor('mappo'), 'mappo');
}

/** The settings of `mappoVoxelsPolicy`. */
export interface MappoVoxelsSettings {
  /** The `-v2` task whose observations it gets. Default `team-v2`, on which it was trained. A `-v1` task gives it `team-v2`'s. */
  readonly task?: TaskName;
}

/** Returns the policy of the shipped weights that were trained with the `mappo-voxels` preset. */
export function mappoVoxelsPolicy({ task = 'team-v2' }: MappoVoxelsSettings = {}): Policy {
  if (!isGuided(task)) {
    throw new InputError(`mappo-voxels flies the guided tasks, and ${task} is not one.`);
  }
  return learnedPolicy(shippedActor('mappo-voxels'), 'mappo-voxels', task);
}
