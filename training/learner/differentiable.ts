import * as tf from '@tensorflow/tfjs-core';
import { WasmArena } from '../../nn/arena.js';
import type { ForwardPass } from '../../nn/layers.js';
import type { Network } from '../../agents/learned/networks/network.js';
import { stockLayers, tensorsOf, type Tensors } from '../../nn/tfjs/stock-layers.js';
import { placeWeight, Tape, type WasmMatrix } from '../../nn/tape.js';
import type { NetworkWeights } from '../../nn/weights.js';

/** Gives a network's outputs, with a gradient for its weights. */
export type NetworkEvaluator = <Name extends string>(
  pass: ForwardPass<Name>,
  weights: Tensors,
) => Partial<Record<Name, tf.Tensor>>;

export const evaluateStock: NetworkEvaluator = (pass, weights) => pass(stockLayers(weights));

/**
 * On wasm, tfjs's gradient of a product is a scalar loop, and each broadcast copies the whole batch several times. Here
 * a whole network is one tfjs operation, whose two passes run in a SIMD kernel. The gradient can be taken once, and
 * only until the next network is evaluated.
 */
export const evaluateFused: NetworkEvaluator = <Name extends string>(pass: ForwardPass<Name>, tensors: Tensors) => {
  const arena = WasmArena.shared;
  arena.clear();
  const { generation } = arena;
  const weights: Record<string, WasmMatrix> = {};
  for (const [name, tensor] of Object.entries(tensors)) {
    weights[name] = { ...placeWeight(arena, tensor.dataSync(), tensor.shape), gradient: arena.zeros(tensor.size) };
  }
  const tape = new Tape(arena, weights, 'learning');
  const outputs = (Object.entries(pass(tape)) as [Name, WasmMatrix | undefined][]).filter(
    (entry): entry is [Name, WasmMatrix] => entry[1] !== undefined,
  );
  // An operation has one output, so all are laid end to end.
  const starts = [0];
  outputs.forEach(([, { rows, columns }], i) => starts.push(starts[i] + rows * columns));
  const joined = tf.customGrad(() => {
    const values = new Float32Array(starts[outputs.length]);
    outputs.forEach(([, matrix], i) => values.set(tape.valuesOf(matrix), starts[i]));
    function gradFunc(upstream: tf.Tensor): tf.Tensor[] {
      if (arena.generation !== generation) throw new Error('A loss may evaluate only one fused network.');
      const slopes = upstream.dataSync<'float32'>();
      outputs.forEach(([, matrix], i) => tape.gradientOf(matrix).set(slopes.subarray(starts[i], starts[i + 1])));
      tape.backward();
      return Object.entries(tensors).map(([name, { shape }]) =>
        tf.tensor(tape.gradientOf(weights[name]).slice(), shape),
      );
    }
    return { value: tf.tensor(values), gradFunc };
  })(...Object.values(tensors));
  const parts = outputs.map(([name, { rows, columns }], i) => {
    const part = outputs.length > 1 ? tf.slice(joined, starts[i], rows * columns) : joined;
    return [name, tf.reshape(part, [rows, columns])];
  });
  return Object.fromEntries(parts) as Partial<Record<Name, tf.Tensor>>;
};

/** Undefined leaves the choice to the back end. */
export const evaluatorFor = ({ needsTfjs }: Network): NetworkEvaluator | undefined =>
  needsTfjs ? evaluateStock : undefined;

/** A network's weights as tensors, with a forward pass that tfjs can differentiate. Make it inside `tf.tidy`. */
export class DifferentiableNetwork {
  readonly tensors: Tensors;

  constructor(
    weights: NetworkWeights,
    private readonly evaluator: NetworkEvaluator = tf.getBackend() === 'wasm' ? evaluateFused : evaluateStock,
  ) {
    this.tensors = tensorsOf(weights);
  }

  evaluate<Name extends string>(pass: ForwardPass<Name>): Partial<Record<Name, tf.Tensor>> {
    return this.evaluator(pass, this.tensors);
  }
}
