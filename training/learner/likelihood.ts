import * as tf from '@tensorflow/tfjs-core';
import { LOG_SQRT_TWO_PI } from '../../agents/learned/actor.js';
import { choiceRanges, type Network } from '../../agents/learned/networks/network.js';
import { matrixOf } from '../../nn/tfjs/stock-layers.js';
import type { Example } from '../experience.js';
import { batchOf } from './batches.js';
import type { DifferentiableNetwork } from './differentiable.js';

/** Stands in for −∞, which would give NaN when multiplied by a probability of zero. */
const MASKED_LOGIT = -1e9;

/** For each row of a batch. */
export interface Likelihood {
  readonly logProbability: tf.Tensor;
  readonly entropy: tf.Tensor;
}

/** Of each sample's action, given its normalised input. A choice and a Gaussian's numbers are drawn independently. */
export function likelihood(network: Network, graph: DifferentiableNetwork, samples: readonly Example[]): Likelihood {
  const batch = batchOf(samples);
  const actions = samples.map(({ action }) => action);
  const { logits, mean } = graph.evaluate((layers) => {
    const outputs = network.forward(layers, batch);
    return { logits: outputs.logits, mean: outputs.mean };
  });
  const parts: Likelihood[] = [];
  if (logits && network.mask) {
    const mask = matrixOf(batch.inputs, network.mask.start, network.mask.end);
    const masked = tf.add(tf.reshape(logits, mask.shape), tf.mul(tf.sub(1, mask), MASKED_LOGIT));
    choiceRanges(network).forEach(([start, end], group) => {
      const chosen = actions.map((action) => action[group]);
      parts.push(categoricalLikelihood(tf.slice(masked, [0, start], [-1, end - start]), chosen));
    });
  }
  if (mean) parts.push(gaussianLikelihood(mean, graph.tensors.logStd, matrixOf(actions, parts.length)));
  return parts.reduce((a, b) => ({
    logProbability: tf.add(a.logProbability, b.logProbability),
    entropy: tf.add(a.entropy, b.entropy),
  }));
}

export function categoricalLikelihood(logits: tf.Tensor, chosen: readonly number[]): Likelihood {
  const logs = tf.logSoftmax(logits);
  const oneHot = tf.oneHot(tf.tensor1d([...chosen], 'int32'), logits.shape[1] ?? 0);
  return {
    logProbability: tf.sum(tf.mul(logs, tf.cast(oneHot, 'float32')), 1),
    entropy: tf.neg(tf.sum(tf.mul(tf.exp(logs), logs), 1)),
  };
}

export function gaussianLikelihood(mean: tf.Tensor, logStd: tf.Tensor, actions: tf.Tensor): Likelihood {
  const noise = tf.mul(tf.sub(actions, mean), tf.exp(tf.neg(logStd)));
  const logScale = tf.add(logStd, LOG_SQRT_TWO_PI);
  return {
    logProbability: tf.neg(tf.sum(tf.add(tf.mul(tf.square(noise), 0.5), logScale), 1)),
    entropy: tf.mul(tf.ones([mean.shape[0]]), tf.sum(tf.add(logScale, 0.5))),
  };
}
