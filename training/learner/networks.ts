// The networks of agents/learned/networks.ts on batches of normalised inputs, in tfjs, for their gradients.
import * as tf from '@tensorflow/tfjs-core';
import { LOG_SQRT_TWO_PI } from '../../agents/learned/actor.js';
import { inputSize, maskOffset, type ActorShape, type ScorerShape } from '../../agents/learned/networks.js';
import { hiddenName, type NetworkWeights } from '../../agents/learned/weights.js';
import { evaluateFused } from './fused.js';
import { evaluateStock, matrixOf, type NetworkEvaluator, type ForwardPass, type Tensors } from './layers.js';

/** Stands in for −∞, which would give NaN when multiplied by a probability of zero. */
const MASKED_LOGIT = -1e9;

/** A network's weights as tensors, with a forward pass that tfjs can differentiate. Make it inside `tf.tidy`. */
export class DifferentiableNetwork {
  readonly tensors: Tensors;

  constructor(
    { parameters, values }: NetworkWeights,
    private readonly evaluator: NetworkEvaluator = tf.getBackend() === 'wasm' ? evaluateFused : evaluateStock,
  ) {
    this.tensors = Object.fromEntries(parameters.map(({ name, shape }) => [name, tf.tensor(values[name], [...shape])]));
  }

  evaluate(network: ForwardPass): tf.Tensor {
    return this.evaluator(network, this.tensors);
  }

  perceptron(inputs: readonly Float32Array[], hiddenLayers: number): tf.Tensor {
    return this.evaluate((layers) => {
      let values = layers.input(inputs, 0, inputs[0].length);
      for (let i = 0; i < hiddenLayers; i++) values = layers.dense(hiddenName(i), values, 'relu');
      return layers.dense('output', values);
    });
  }
}

/** For each row of a batch. */
export interface Likelihood {
  readonly logProbability: tf.Tensor;
  readonly entropy: tf.Tensor;
}

export function likelihood(
  shape: ActorShape,
  graph: DifferentiableNetwork,
  inputs: readonly Float32Array[],
  actions: readonly Float32Array[],
): Likelihood {
  if (shape.kind === 'scorer') {
    return categoricalLikelihood(
      scorerLogits(shape, graph, inputs),
      actions.map(([index]) => index),
    );
  }
  const mean = graph.perceptron(inputs, shape.hidden.length);
  return gaussianLikelihood(mean, graph.tensors.logDeviation, matrixOf(actions));
}

/**
 * A logit for each candidate, from its own embedding, the context and a Deep Sets pooling of all. Invalid ones are
 * masked.
 */
function scorerLogits(shape: ScorerShape, graph: DifferentiableNetwork, inputs: readonly Float32Array[]): tf.Tensor {
  const [maskStart, maskEnd] = [maskOffset(shape), inputSize(shape)];
  const logits = graph.evaluate((layers) => {
    const features = layers.input(inputs, shape.context, maskStart, shape.features);
    const embedded = layers.dense('embed', features, 'relu');
    const pooled = layers.pool(embedded, layers.input(inputs, maskStart, maskEnd));
    const context = layers.dense('context', layers.input(inputs, 0, shape.context));
    const mixed = layers.add(layers.dense('mix', embedded), layers.add(context, layers.dense('pool', pooled)), 'relu');
    return layers.add(layers.dense('output', mixed), layers.dense('direct', features));
  });
  const mask = matrixOf(inputs, maskStart, maskEnd);
  return tf.add(tf.reshape(logits, mask.shape), tf.mul(tf.sub(1, mask), MASKED_LOGIT));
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
