// Starting a run from the actor of a checkpoint.
import { isDeepStrictEqual } from 'node:util';
import type { ActorNetwork } from '../agents/learned/actor.js';
import type { ActorWithCodec } from '../agents/learned/checkpoint.js';
import type { Network } from '../agents/learned/networks/network.js';
import { InputError } from '../src/core/errors.js';

const KIND_NAMES: Readonly<Record<string, string>> = {
  voxels: 'the voxel network',
  poses: 'the pose network',
  scorer: 'a candidate scorer',
  gaussian: 'a perceptron',
  own: "a module's network",
};

/** Each size in which the networks differ, but for the parts that the run adds. */
function differences(given: Network, wanted: Network): string[] {
  const [before, now] = [given.shape, wanted.shape] as Record<string, unknown>[];
  if (before.kind !== now.kind)
    return [`${KIND_NAMES[given.shape.kind]}, and this run ${KIND_NAMES[wanted.shape.kind]}`];
  const added = (size: string): boolean => !before[size] && (wanted.optional?.sizes.includes(size) ?? false);
  return Object.keys({ ...before, ...now })
    .filter((size) => !isDeepStrictEqual(before[size], now[size]) && !added(size))
    .map((size) => `${size} ${JSON.stringify(before[size] ?? 0)}, and this run ${JSON.stringify(now[size] ?? 0)}`);
}

/**
 * Gives `actor` the weights and normalisers of `first`. The parts that only `actor` has keep their first weights, but
 * join the rest through zeros, so that it starts by acting as `first` does.
 */
export function startFrom(actor: ActorNetwork, first: ActorWithCodec, name: string): void {
  const differing = differences(first.codec.network, actor.network);
  if (differing.length > 0) {
    throw new InputError(
      `from: ${name} has ${differing.join('; ')}. A run takes only weights from it, so give the task or options ` +
        'and the network that it was trained with.',
    );
  }
  for (const layer of actor.network.optional?.joins ?? []) actor.weights.values[`${layer}.kernel`]?.fill(0);
  actor.load({ metadata: {}, tensors: { ...actor.toTensors(), ...first.actor.toTensors() } });
}
