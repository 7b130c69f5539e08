// The networks of agents/learned/networks.ts on batches of normalised inputs, in tfjs, for their gradients.
import * as tf from '@tensorflow/tfjs-core';
import { LOG_SQRT_TWO_PI } from '../../../agents/learned/actor.js';
import { maskOffset, type ActorShape, type ScorerShape } from '../../../agents/learned/networks.js';
import { hiddenName, type Weights } from '../../../agents/learned/weights.js';
import { dense, type Dense, type DenseOptions } from './dense.js';

/** Stands in for −∞, which would give NaN when multiplied by a probability of zero. */
const MASKED_LOGIT = -1e9;

/** A network's weights as tensors. Make it inside `tf.tidy`. */
export class Graph {
  constructor(
    readonly tensors: Readonly<Record<string, tf.Tensor>>,
    private readonly layer: Dense = dense,
  ) {}

  static of(weights: Weights, layer?: Dense): Graph {
    const entries = weights.parameters.map(({ name, shape }) => [name, tf.tensor(weights.values[name], [...shape])]);
    return new Graph(Object.fromEntries(entries), layer);
  }

  dense(name: string, input: tf.Tensor, options?: DenseOptions): tf.Tensor {
    return this.layer(input, this.tensors[`${name}.kernel`], this.tensors[`${name}.bias`], options);
  }

  perceptron(input: tf.Tensor, hiddenLayers: number): tf.Tensor {
    let values = input;
    for (let i = 0; i < hiddenLayers; i++) values = this.dense(hiddenName(i), values, { relu: true, first: i === 0 });
    return this.dense('output', values, { first: hiddenLayers === 0 });
  }
}

/** Columns `start` to `end` of some rows, as a matrix. */
export function matrixOf(rows: readonly Float32Array[], start = 0, end = rows[0].length): tf.Tensor2D {
  const width = end - start;
  const values = new Float32Array(rows.length * width);
  rows.forEach((row, i) => values.set(row.subarray(start, end), i * width));
  return tf.tensor2d(values, [rows.length, width]);
}

/** For each row of a batch. */
export interface Likelihood {
  readonly logProbability: tf.Tensor;
  readonly entropy: tf.Tensor;
}

export function likelihood(
  shape: ActorShape,
  graph: Graph,
  inputs: readonly Float32Array[],
  actions: readonly Float32Array[],
): Likelihood {
  if (shape.kind === 'scorer') {
    return categoricalLikelihood(
      scorerLogits(shape, graph, inputs),
      actions.map(([index]) => index),
    );
  }
  const mean = graph.perceptron(matrixOf(inputs), shape.hidden.length);
  return gaussianLikelihood(mean, graph.tensors.logDeviation, matrixOf(actions));
}

function scorerLogits(shape: ScorerShape, graph: Graph, inputs: readonly Float32Array[]): tf.Tensor {
  const { candidates, hidden } = shape;
  const rows = inputs.length;
  const context = matrixOf(inputs, 0, shape.context);
  const features = tf.reshape(matrixOf(inputs, shape.context, maskOffset(shape)), [-1, shape.features]);
  const mask = matrixOf(inputs, maskOffset(shape));
  const byRow = (values: tf.Tensor): tf.Tensor => tf.reshape(values, [rows, -1, hidden]);

  const embedded = graph.dense('embed', features, { relu: true, first: true });
  const pooled = tf.sum(tf.mul(byRow(embedded), tf.reshape(tf.div(mask, candidates), [rows, candidates, 1])), 1);
  const shared = tf.add(graph.dense('context', context, { first: true }), graph.dense('pool', pooled));
  const mixed = tf.relu(tf.add(byRow(graph.dense('mix', embedded)), byRow(shared)));
  const logits = tf.add(
    graph.dense('output', tf.reshape(mixed, [-1, hidden])),
    graph.dense('direct', features, { first: true }),
  );
  return tf.add(tf.reshape(logits, [rows, candidates]), tf.mul(tf.sub(1, mask), MASKED_LOGIT));
}

export function categoricalLikelihood(logits: tf.Tensor, chosen: readonly number[]): Likelihood {
  const logs = tf.logSoftmax(logits);
  // `gather` has no gradient on wasm.
  const oneHot = tf.oneHot(tf.tensor1d([...chosen], 'int32'), logits.shape[1] ?? 0);
  return {
    logProbability: tf.sum(tf.mul(logs, tf.cast(oneHot, 'float32')), 1),
    entropy: tf.neg(tf.sum(tf.mul(tf.exp(logs), logs), 1)),
  };
}

export function gaussianLikelihood(mean: tf.Tensor, logDeviation: tf.Tensor, actions: tf.Tensor): Likelihood {
  const noise = tf.mul(tf.sub(actions, mean), tf.exp(tf.neg(logDeviation)));
  const logScale = tf.add(logDeviation, LOG_SQRT_TWO_PI);
  return {
    logProbability: tf.neg(tf.sum(tf.add(tf.mul(tf.square(noise), 0.5), logScale), 1)),
    entropy: tf.mul(tf.ones([mean.shape[0]]), tf.sum(tf.add(logScale, 0.5))),
  };
}
