import * as tf from '@tensorflow/tfjs-core';

/** PPO's clipped surrogate (Schulman et al., 2017, equation 7), negated: −mean(min(r·A, clip(r, 1 − ε, 1 + ε)·A)). */
export function clippedPolicyLoss(logRatio: tf.Tensor, advantages: tf.Tensor, clipRange: number): tf.Scalar {
  const ratio = tf.exp(logRatio);
  const clipped = tf.clipByValue(ratio, 1 - clipRange, 1 + clipRange);
  return tf.neg(tf.mean<tf.Scalar>(tf.minimum(tf.mul(ratio, advantages), tf.mul(clipped, advantages))));
}

/** Half the mean squared error. */
export function valueLoss(values: tf.Tensor, targets: tf.Tensor): tf.Scalar {
  return tf.mul(tf.mean(tf.square(tf.sub(values, targets))), 0.5);
}

/** How far the policy has moved: the estimate mean(r − 1 − ln r) of the KL divergence, and the share that is clipped. */
export function policyShift(logRatios: ArrayLike<number>, clipRange: number): { kl: number; clipFraction: number } {
  let kl = 0;
  let clipped = 0;
  for (const logRatio of Array.from(logRatios)) {
    const change = Math.expm1(logRatio);
    kl += change - logRatio;
    if (Math.abs(change) > clipRange) clipped++;
  }
  return { kl: kl / logRatios.length, clipFraction: clipped / logRatios.length };
}
