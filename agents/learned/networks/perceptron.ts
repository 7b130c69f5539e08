import type { AgentConfig } from '../../../envs/node/agent-config.js';
import { Dict, flatten } from '../../../envs/spaces/index.js';
import { InputError } from '../../../src/core/errors.js';
import type { Layers } from '../../../nn/layers.js';
import { denseParameters, OUTPUT_GAIN, RELU_GAIN, type Parameter } from '../../../nn/weights.js';
import { headSizes, type FittedNetwork, type Network } from './network.js';

/** Its input is its context and, if it has `choices`, their mask. */
export interface PerceptronShape {
  /** Its name in checkpoints. */
  readonly kind: 'gaussian';
  readonly context: number;
  readonly actions: number;
  readonly hidden: readonly number[];
  readonly choices?: number;
}

/** ReLU layers `hidden0`, `hidden1` and so on. */
export const hiddenParameters = (inputs: number, hidden: readonly number[]): Parameter[] =>
  hidden.flatMap((width, i) => denseParameters(`hidden${i}`, hidden[i - 1] ?? inputs, width, RELU_GAIN));

export const throughHidden = <Matrix>(layers: Layers<Matrix>, input: Matrix, hidden: readonly number[]): Matrix =>
  hidden.reduce((values, _, i) => layers.dense(`hidden${i}`, values, 'relu'), input);

/** A multilayer perceptron on the flattened observation. */
export function perceptronNetwork(shape: PerceptronShape): Network {
  const { context, actions, hidden, choices = 0 } = shape;
  const width = hidden.at(-1) ?? context;
  return {
    shape,
    parameters: [
      ...hiddenParameters(context, hidden),
      ...(actions > 0 ? denseParameters('output', width, actions, OUTPUT_GAIN) : []),
      ...(choices > 0 ? denseParameters('choice', width, choices, OUTPUT_GAIN) : []),
    ],
    choices,
    actions,
    contextSize: context,
    mask: choices > 0 ? { name: 'mask', start: context, end: context + choices } : undefined,
    logitLayers: ['choice'],
    exportable: true,
    forward(layers, { inputs }) {
      const last = throughHidden(layers, layers.input(inputs, { name: 'context', start: 0, end: context }), hidden);
      return {
        logits: choices > 0 ? layers.dense('choice', last) : undefined,
        mean: actions > 0 ? layers.dense('output', last) : undefined,
      };
    },
  };
}

/** The entries of the observation, but for the mask and those named. */
export function contextSpace({ observationSpace }: AgentConfig, ...without: string[]): Dict {
  const rest = Object.entries(observationSpace.spaces).filter(([name]) => ![...without, 'action_mask'].includes(name));
  if (rest.length === 0) throw new InputError('observation: add "mission", which holds the role.');
  return new Dict(Object.fromEntries(rest));
}

/** Writes the mask at the end of an input. A mode without one allows every choice. */
export function withMask(input: Float32Array, choices: number, mask: unknown): Float32Array {
  if (choices === 0) return input;
  const whole = new Float32Array(input.length + choices).fill(1, input.length);
  whole.set(input);
  if (mask) whole.set(mask as Uint8Array, input.length);
  return whole;
}

export function fitPerceptron(config: AgentConfig, hidden: readonly number[]): FittedNetwork {
  const context = contextSpace(config);
  const { choices, actions } = headSizes(config);
  const sizes = { context: context.flatSize, actions, hidden: [...hidden], ...(choices > 0 && { choices }) };
  return {
    network: perceptronNetwork({ kind: 'gaussian', ...sizes }),
    encode: (observation) => withMask(flatten(context, observation), choices, observation.action_mask),
  };
}
