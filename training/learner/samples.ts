// What a mission's thread does to its decisions, so that the learner need not look at each.
import type { InputMoments } from '../../agents/learned/actor.js';
import { momentsOf } from '../../agents/learned/actor.js';
import type { Network } from '../../agents/learned/networks/network.js';
import { RunningNormalizer } from '../../nn/normalizer.js';
import { assertFinite } from '../errors.js';
import { pack } from '../packing.js';

/** The decisions of one mission, ready to learn from. */
export interface MissionSamples {
  readonly decisions: number;
  packed: Uint8Array;
  /** What they add to the normalizers of the actor's and the critic's inputs. */
  readonly moments: InputMoments & { readonly critic: Float64Array };
}

/** Throws if a decision holds a number that is not finite. */
export function samplesOf(
  decisions: Parameters<typeof pack>[0],
  network: Network,
  sequenceLength?: number,
): MissionSamples {
  const critic = new RunningNormalizer(decisions.at(0)?.criticInput?.length ?? 0);
  for (const { input, action, criticInput, reward = 0 } of decisions) {
    assertFinite(input, 'an observation');
    assertFinite(action, 'an action');
    if (!Number.isFinite(reward)) assertFinite([reward], 'a reward');
    if (criticInput) critic.add(criticInput);
  }
  assertFinite(critic.mean, 'the state');
  const inputs = decisions.map(({ input }) => input);
  return {
    decisions: decisions.length,
    packed: pack(decisions, network, sequenceLength),
    moments: { ...momentsOf(network, inputs), critic: critic.state },
  };
}
