import * as tf from '@tensorflow/tfjs-core';
import type { Random } from '../../src/core/random.js';

const TRIALS = 4;
/** As a share of an operand's size. A longer step crosses more kinks, and a shorter one drowns in rounding. */
const STEP = 3e-4;
/** The error that passes: a share of the change, a multiple of the second difference, and a share of the output. */
const [RELATIVE, PER_BEND, ROUNDING] = [0.01, 3, 2e-6];

const valuesOf = (tensor: tf.Tensor): Float32Array => tensor.dataSync<'float32'>();
const dot = (a: Float32Array, b: Float32Array): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/**
 * The indices of the operands whose gradient disagrees with central differences, along random directions near the
 * given values. The kinks of ReLUs and rounding both spoil such a difference. Each shows in the second difference,
 * f(x + h) − 2 f(x) + f(x − h), at twice the size, so the tolerance grows with that.
 */
export function wrongGradients(
  operands: readonly tf.Tensor[],
  outputOf: (operands: tf.Tensor[]) => tf.Tensor,
  random: Random,
): number[] {
  const noise = (shape: number[], std: number): tf.Tensor => tf.rand(shape, () => std * random.normal());
  const sizes = operands.map((operand) => Math.sqrt(dot(valuesOf(operand), valuesOf(operand)) / operand.size) || 0.1);
  const squares = operands.map(() => ({ error: 0, change: 0, bend: 0, output: 0 }));
  for (let trial = 0; trial < TRIALS; trial++) {
    tf.tidy(() => {
      // A layer that starts at zero would hide all the gradients before it.
      const near = operands.map((operand, i) => tf.add(operand, noise(operand.shape, 0.2 * sizes[i])));
      const output = outputOf(near);
      const mix = noise(output.shape, 1);
      const { grads } = tf.engine().gradients(() => tf.sum(tf.mul(outputOf(near), mix)), near, undefined, true);
      const middle = valuesOf(output);
      near.forEach((operand, i) =>
        tf.tidy(() => {
          const step = noise(operand.shape, STEP * sizes[i]);
          const [above, below] = [tf.add, tf.sub].map((move) => valuesOf(outputOf(near.with(i, move(operand, step)))));
          const change = above.map((value, k) => (value - below[k]) / 2);
          const bend = above.map((value, k) => value - 2 * middle[k] + below[k]);
          const foreseen = grads[i] ? dot(valuesOf(grads[i]), valuesOf(step)) : 0;
          squares[i].error += (dot(change, valuesOf(mix)) - foreseen) ** 2;
          squares[i].change += dot(change, change);
          squares[i].bend += dot(bend, bend);
          squares[i].output += dot(middle, middle);
        }),
      );
    });
  }
  return squares.flatMap(({ error, change, bend, output }, i) => {
    const allowed = RELATIVE * Math.sqrt(change) + PER_BEND * Math.sqrt(bend) + ROUNDING * Math.sqrt(output);
    return Math.sqrt(error) > allowed ? [i] : [];
  });
}
