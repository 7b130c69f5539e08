import * as tf from '@tensorflow/tfjs-core';

export interface DenseOptions {
  readonly relu?: boolean;
  /** The input is data, so no gradient flows back to it. */
  readonly first?: boolean;
}

export type Dense = (input: tf.Tensor, kernel: tf.Tensor, bias: tf.Tensor, options?: DenseOptions) => tf.Tensor;

/**
 * A dense layer on a batch of rows, with a gradient of its own. The stock gradient calls `matMul` with transpose
 * flags, which on wasm takes a scalar loop; transposing first keeps every product on the SIMD path.
 */
export const dense: Dense = (input, kernel, bias, { relu = false, first = false } = {}) => {
  const layer = tf.customGrad((...args) => {
    const save = args.at(-1) as tf.GradSaveFunc;
    const value = tf.fused.matMul({ a: input, b: kernel, bias, activation: relu ? 'relu' : 'linear' });
    save([input, kernel, value]);
    const gradFunc = (upstream: tf.Tensor, [x, w, y]: tf.Tensor[]): tf.Tensor[] => {
      const dy = relu ? tf.mul(upstream, tf.step(y)) : upstream;
      const dyTransposed = tf.transpose(dy);
      // xᵀ·dy = (dyᵀ·x)ᵀ, and the sum for the bias needs dyᵀ anyway.
      const own = [tf.transpose(tf.matMul(dyTransposed, x)), tf.sum(dyTransposed, 1)];
      return first ? own : [...own, tf.matMul(dy, tf.transpose(w))];
    };
    return { value, gradFunc };
  });
  return first ? layer(kernel, bias) : layer(kernel, bias, input);
};
