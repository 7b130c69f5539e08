import type { LayersModel } from '@tensorflow/tfjs-layers';
import type { AgentConfig } from '../../../envs/node/agent-config.js';
import { Box, Discrete } from '../../../envs/spaces/index.js';
import { InputError } from '../../../src/core/errors.js';
import type { AllLayers, Field } from '../../../nn/layers.js';
import type { Engine } from '../../../nn/engine.js';
import type { Parameter } from '../../../nn/weights.js';

export type Observation = Readonly<Record<string, unknown>>;

/** Decisions that go through a network together. All lists have an entry for each. */
export interface Batch {
  /** Compact and normalized. */
  readonly inputs: readonly Float32Array[];
  /** A recurrent network's hidden state before the decision. Left out, zeros. */
  readonly hiddenStates?: readonly (Float32Array | undefined)[];
  /** The same drone's decision before, which comes earlier in the batch, or −1 if it is not there. */
  readonly previous?: readonly number[];
  /** For each row of `messages`, the decision in the batch that sent it, or −1. */
  readonly senders?: readonly (readonly number[])[];
}

/**
 * What a network gives for each decision:
 * - `logits` of the choices, before the mask, and the `mean` of a Gaussian: the policy.
 * - `message`, which is sent as it is and learned through its receivers' losses.
 * - `hiddenState`, for the drone's next decision, and `features`, for the critic.
 */
export type OutputName = 'logits' | 'mean' | 'message' | 'hiddenState' | 'features';

/** An actor's network. Flight, learning and export all go through this, so each network is defined in one place. */
export interface Network {
  /** Its kind and sizes, which a checkpoint stores. */
  readonly shape: { readonly kind: string };
  /** All but the Gaussian's deviations. */
  readonly parameters: readonly Parameter[];
  /** The length of `logits`, and that of `mean`. Either may be zero. */
  readonly choices: number;
  readonly actions: number;
  /** For several choices that are drawn independently: how many of the `logits` each has. Left out, there is one. */
  readonly choiceGroups?: readonly number[];
  /** The Gaussian's deviations learn at this many times the config's rate. */
  readonly deviationLearningRateScale?: number;
  /** An input starts with so many numbers, each normalized by its own running mean and variance. */
  readonly contextSize: number;
  /** The rows of an input that are normalized together, since their order means nothing. */
  readonly rows?: { readonly width: number; offsets(input: Float32Array): number[] };
  /** 1 for each choice that is allowed. */
  readonly mask?: Field;
  /** The layers whose sum is `logits`. Scaling them changes the temperature. */
  readonly logitLayers?: readonly string[];
  /**
   * The parts that can be added to a trained network: their `sizes` in `shape`, and the layers through which alone they
   * reach the action.
   */
  readonly optional?: { readonly sizes: readonly string[]; readonly joins: readonly string[] };
  /** Whether a gradient flows from one decision to another, so that it must learn from sequences. */
  readonly linksDecisions?: boolean;
  /** Whether it uses `Layers` alone, so that it can be written as a tfjs model. */
  readonly exportable?: boolean;
  /** For a network that needs tfjs's own operations. Left out, it runs in the kernel. */
  readonly engine?: Engine;
  /** A user's tfjs model, whose weights are the parameters. */
  readonly model?: LayersModel;
  /** What the critic sees of the drone's own observation, besides the context. */
  readonly summary?: { readonly size: number; of(input: Float32Array, features?: Float32Array): Float32Array[] };
  forward<Matrix>(layers: AllLayers<Matrix>, batch: Batch): Partial<Record<OutputName, Matrix>>;
  /**
   * A new array with only what `forward` reads of an encoded input, and the same context. Only that is kept to learn
   * from, and `mask` is a field of it. Left out, it is the whole input.
   */
  readonly compact?: (input: Float32Array) => Float32Array;
}

/** The same drone's decision before, from which an encoder can carry things over. */
export interface LastDecision {
  readonly input: Float32Array;
  readonly action: ArrayLike<number>;
}

/** A network that fits some spaces, and the way from an observation to its input. */
export interface FittedNetwork {
  readonly network: Network;
  encode(observation: Observation, last?: LastDecision): Float32Array;
  /** For a network that chooses among candidates of its own making for a continuous action. They lie in its input. */
  readonly candidates?: {
    actionOf(input: Float32Array, choices: ArrayLike<number>): number[];
    messageOf(input: Float32Array, choices: ArrayLike<number>): number[];
    nearest(input: Float32Array, action: ArrayLike<number>): number[];
  };
}

/** Where each of a network's choices starts and ends in its `logits`. */
export function choiceRanges({
  choices,
  choiceGroups = choices > 0 ? [choices] : [],
}: Pick<Network, 'choices' | 'choiceGroups'>): [number, number][] {
  let end = 0;
  return choiceGroups.map((size) => [end, (end += size)]);
}

/** The sizes of a policy that samples the mode's action, and the message vector too. */
export function headSizes({ modeSpace, messageSpace }: AgentConfig): { choices: number; actions: number } {
  const said = messageSpace?.flatSize ?? 0;
  if (modeSpace instanceof Discrete) return { choices: modeSpace.n, actions: said };
  if (modeSpace instanceof Box) return { choices: 0, actions: modeSpace.flatSize + said };
  throw new InputError('action: there is a network for a mode whose space is a Box or Discrete, and this is neither.');
}

/** For a critic's summary of some rows. Of none it is zero. */
export function meanRow(rows: readonly Float32Array[], width: number): Float32Array {
  const mean = new Float32Array(width);
  for (const row of rows) for (let i = 0; i < width; i++) mean[i] += row[i] / rows.length;
  return mean;
}
